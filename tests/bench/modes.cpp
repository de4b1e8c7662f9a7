// How soon each standard mode has its own size, on both builds of the board, with much text and with little.
#include <cmath>

#include "sim/timings.hpp"
#include "tests/bench/trials.hpp"

namespace vgac::bench {
namespace {

using namespace test;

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

Figures slowest_to_size(const Timing& timing, const std::string& board) {
  const int width = timing.horizontal.active;
  const int height = timing.vertical.active;
  double slowest = 0;
  for (const char* clock : {" clock=126", " clock=100"}) {
    for (const Image& picture :
         {framed(tiled(screen("bios-modes/mode-03"), width, height)), few_lines_of_text(width, height)})
      slowest = std::max(slowest, seconds_to_size({picture, timing}, board + clock).value_or(INFINITY));
  }
  return {{"right size", slowest, "s", at_most(3)}};
}

}  // namespace

void plan_modes(Plan& plan) {
  for (const Timing& timing : sim::standard_timings()) {
    plan.add("modes/" + timing.name, timing.name == "1024x768@60" || timing.name == "1280x1024@60",
             [timing, board = board_of(plan, "reference", 1)] { return slowest_to_size(timing, board); });
  }
}

}  // namespace vgac::bench
