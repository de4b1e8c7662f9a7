#include "libvgac/capture/line_probes.hpp"

#include <cmath>
#include <numeric>

#include "libvgac/signal/line_numbering.hpp"

namespace vgac {
namespace {

/// Whether the strip takes one line's time for each line, or two because its dots run into the next HSYNC.
bool fits_in_a_line(CaptureUnit& unit, const Strip& strip, const LinkSpeed& speed) {
  // A busy host can make a capture seem slower, but never quicker. So one quick capture proves that the strip
  // fits, whereas after a slow one we try again.
  constexpr int kMostTries = 8;
  const BeamClock& beam = unit.beam();
  for (int attempt = 0, doubled = 0; attempt < kMostTries && doubled < 2; ++attempt) {
    unit.capture_now(strip);
    const usb::Exchange& exchange = unit.link().board().last_exchange();
    const Instant earliest_start =
        beam.arrival(strip.window.first_line, exchange.sent + speed.lead - beam.margin());
    const Duration taken = exchange.data_done - speed.transfer(strip.bytes()) - earliest_start;
    const double slowness = to_seconds(taken) / to_seconds(beam.lines(strip.window.lines));
    unit.poll();
    if (slowness < 1.5) return true;
    if (std::abs(slowness - 2) < 0.1) ++doubled;
  }
  return false;
}

}  // namespace

void probe_line_numbering(CaptureUnit& unit, Duration lead, LineNumbering& numbering, bool width_too,
                          int frames) {
  Link& link = unit.link();
  const BeamClock& beam = unit.beam();
  std::optional<int> wanted = numbering.line_to_read(width_too);
  if (!wanted) return;
  Instant due = beam.arrival(*wanted, link.clock().now() + lead) + beam.lines(0.5) - lead;
  for (int frame = 0; frame < frames && wanted; ++frame) {
    link.sleep_until(due);
    const Registers registers = unit.poll();
    numbering.add(registers);
    const int aimed_at = *wanted;
    wanted = numbering.line_to_read(width_too);
    // Each try is timed from how far the last one missed its line, which makes up for this host's own delays.
    // A miss by many lines is partly chance, so only part of it is corrected.
    const double miss = std::remainder(registers.current_line - aimed_at, unit.sync().lines);
    const double correction =
        std::abs(miss) <= 4 ? 0.7 * miss : std::clamp(miss, -60.0, 60.0) * (frame < 2 ? 0.9 : 0.4);
    due += beam.lines(wanted.value_or(0) - aimed_at - correction);
    while (due < link.clock().now()) due += beam.frame();
  }
}

int probe_usable_ticks(CaptureUnit& unit, ClockBuild build, const LinkSpeed& speed) {
  const double line_ticks = unit.beam().line_seconds() * tick_rate(build);
  const int lines = std::min(unit.sync().lines / 3, 120);
  double fits = 0.8 * line_ticks;
  double overruns = line_ticks;
  for (int halving = 0; halving < 5; ++halving) {
    const double tried = std::midpoint(fits, overruns);
    const Strip strip{{finest_divider(build), Packing::kOr, 0},
                      {static_cast<int>(tried) - finest_divider(build), 2, lines, 2}};
    (fits_in_a_line(unit, strip, speed) ? fits : overruns) = tried;
  }
  return static_cast<int>(fits) - 2;
}

}  // namespace vgac
