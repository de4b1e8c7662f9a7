// Usage: campaign [RUNS [FIRST_SEED]]. Random boards, modes, changing screens, faults and presses, in virtual
// time. A run goes wrong if it hangs, repeats or overruns a press, or has no picture within 120 s that is
// right five times in a row, a second apart.
#include "tests/support/campaign.hpp"

#include <fmt/core.h>

#include <atomic>
#include <thread>
#include <vector>

#include "libvgac/base/text.hpp"
#include "tests/bench/figure.hpp"

int main(int argc, char** argv) {
  const long runs = argc > 1 ? vgac::parse_integer(argv[1]).value_or(0) : 1000;
  const long first = argc > 2 ? vgac::parse_integer(argv[2]).value_or(1) : 1;
  std::atomic<long> next = 0;
  std::atomic<long> failed = 0;
  std::vector<std::jthread> workers(std::max(1U, std::thread::hardware_concurrency()));
  for (std::jthread& worker : workers) {
    worker = std::jthread([&] {
      for (long run = next++; run < runs; run = next++) {
        const std::string wrong = vgac::test::run_bad_day(static_cast<unsigned>(first + run));
        if (wrong.empty()) continue;
        ++failed;
        fmt::print(stderr, "{}\n", wrong);
      }
    });
  }
  workers.clear();
  vgac::bench::report({fmt::format("campaign/{} runs from seed {}/wrong", runs, first),
                       static_cast<double>(failed), "faults", vgac::bench::at_most(0)});
  return failed == 0 && runs > 0 ? 0 : 1;
}
