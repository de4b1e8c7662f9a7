// Prints how soon each standard mode has its own size, on both clocks. Arguments are board variants.
#include "sim/timings.hpp"
#include "tests/bench/table.hpp"
#include "tests/support/rig.hpp"

namespace {

using namespace vgac;
using namespace vgac::test;

/// The time from which the picture has had the mode's size; empty if it lacks it after six seconds.
std::optional<double> seconds_to_size(const sim::Scene& shown, const std::string& board) {
  Rig rig(shown, board);
  std::optional<double> since;
  rig.after_frame = [&](Instant now) {
    const bool right =
        rig.frame->width() == shown.picture.width() && rig.frame->height() == shown.picture.height();
    since = right ? std::optional(since.value_or(to_seconds(now))) : std::nullopt;
  };
  rig.run(6s);
  return rig.status.mode && !rig.status.mode->estimated ? since : std::nullopt;
}

bench::Row measure(const Timing& timing, const std::string& board) {
  const int width = timing.horizontal.active;
  const int height = timing.vertical.active;
  bench::Row row{fmt::format("| {} | {:g} |", timing.name, timing.dot_clock / 1e6)};
  for (const char* clock : {"clock=126", "clock=100"}) {
    for (const Image& picture :
         {framed(tiled(screen("bios-modes/mode-03"), width, height)), few_lines_of_text(width, height)}) {
      const auto seconds = seconds_to_size({picture, timing}, board + clock);
      row.text += seconds ? fmt::format(" {:.2f} s |", *seconds) : " never |";
      row.met &= seconds.value_or(99) <= 3;
    }
  }
  row.text += fmt::format(" {} |", bench::verdict(row.met));
  return row;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::string board = bench::board_from(argc, argv);
  fmt::print(
      "| Mode | MHz | 126, full | 126, few lines | 100, full | 100, few lines | Within 3 s "
      "|\n|---|---|---|---|---|---|---|\n");
  std::vector<std::function<bench::Row()>> rows;
  for (const Timing& timing : sim::standard_timings())
    rows.emplace_back([&] { return measure(timing, board); });
  const int missed = bench::print_rows(rows);
  fmt::print("\n{} of {} missed\n", missed, rows.size());
  return missed == 0 ? 0 : 1;
} catch (const std::exception& failure) {
  std::fputs(failure.what(), stderr);
  return 2;
}
