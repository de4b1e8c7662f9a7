// Usage: trials [--slice] [PATTERN]... [KEY=VALUE]...
// Runs the trials whose names match a shell's pattern, or all, on variants of the simulated board.
#include <fnmatch.h>
#include <spdlog/spdlog.h>

#include <atomic>
#include <thread>

#include "tests/bench/trials.hpp"

namespace {

using namespace vgac::bench;

void run_on_all_processors(const std::vector<Trial>& trials) {
  std::atomic<size_t> next = 0;
  std::vector<std::jthread> workers(std::max(1U, std::thread::hardware_concurrency()));
  for (std::jthread& worker : workers) {
    worker = std::jthread([&] {
      for (size_t index = next++; index < trials.size(); index = next++) {
        for (Figure& figure : trials[index].measure()) {
          figure.name = trials[index].name + "/" + figure.name;
          report(figure);
        }
      }
    });
  }
}

}  // namespace

int main(int argc, char** argv) try {
  spdlog::set_level(spdlog::level::err);
  Plan plan;
  bool only_slice = false;
  std::vector<std::string> patterns;
  for (const std::string argument : std::span(argv, argc).subspan(1)) {
    if (argument == "--slice") {
      only_slice = true;
    } else if (argument.find('=') < argument.find('/')) {
      plan.variant += argument + " ";
    } else {
      patterns.push_back(argument);
    }
  }
  // This throws now for a key that no board has, and not later on some thread.
  vgac::test::variant(plan.variant);
  for (const auto add_to :
       {plan_stills, plan_pages, plan_log, plan_changes, plan_text, plan_speed, plan_modes})
    add_to(plan);
  std::erase_if(plan.trials, [&](const Trial& trial) {
    const auto matches = [&](const std::string& pattern) {
      return fnmatch(pattern.c_str(), trial.name.c_str(), FNM_LEADING_DIR) == 0;
    };
    return (only_slice && !trial.is_in_slice) ||
           (!patterns.empty() && std::ranges::none_of(patterns, matches));
  });
  if (plan.trials.empty())
    throw std::invalid_argument("No trial has such a name; docs/ledger.tsv lists them.");
  run_on_all_processors(plan.trials);
} catch (const std::exception& failure) {
  (void)std::fprintf(stderr, "%s\n", failure.what());
  return 2;
}
