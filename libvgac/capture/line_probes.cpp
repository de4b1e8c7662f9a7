#include "libvgac/capture/line_probes.hpp"

#include <numeric>

namespace vgac {

std::optional<bool> probe_line_origin(CaptureUnit& unit, Duration lead, int frames) {
  Link& link = unit.link();
  for (int frame = 0; frame < frames; ++frame) {
    link.sleep_until(unit.beam().arrival(0, link.clock().now() + lead) - lead);
    if (const auto leading = line_origin_shown_by(unit.poll())) return leading;
  }
  return std::nullopt;
}

int probe_usable_ticks(CaptureUnit& unit, ClockBuild build, const LinkSpeed& speed) {
  const BeamClock& beam = unit.beam();
  const double line_ticks = beam.line_seconds() * tick_rate(build);
  const int lines = std::min(unit.sync().lines / 3, 120);
  double fits = 0.8 * line_ticks;
  double overruns = line_ticks;
  for (int halving = 0; halving < 5; ++halving) {
    const double tried = std::midpoint(fits, overruns);
    const Strip strip{{finest_divider(build), Packing::kOr, 0},
                      {static_cast<int>(tried) - finest_divider(build), 2, lines, 0}};
    unit.capture_now(strip);
    const Instant stored = unit.link().board().last_exchange().data_done - speed.transfer(strip.bytes());
    const Instant started = beam.arrival(0, stored - beam.frame());
    (stored - started < beam.lines(1.5 * lines) ? fits : overruns) = tried;
    unit.poll();
  }
  return static_cast<int>(fits) - 2;
}

}  // namespace vgac
