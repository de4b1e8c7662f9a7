#pragma once

#include "libvgac/capture/capture_unit.hpp"

namespace vgac {

// The blanking after HSYNC is black on every screen, so it shows where BIAS crosses black. These probes use
// normal captures, so nothing may be in flight. They throw SignalChanged.

/// The back porch of every mode is longer than this many ticks.
constexpr int kBlankTicks = 48;

/// Whether the blanking is lit at this BIAS, which then puts a threshold below black.
bool blanking_is_lit(CaptureUnit& unit, ClockBuild build, uint8_t bias);

/// Where BIAS crosses the highest of the three channels' blacks.
struct BlackEdge {
  BiasDirection direction = BiasDirection::kUnknown;
  /// The BIAS at which half of the blanking's samples are lit, and the nearest at which hardly any are.
  int half_lit = 0;
  int dark = 0;
};
/// Empty if BIAS does not cross it.
std::optional<BlackEdge> find_black(CaptureUnit& unit, ClockBuild build);

/// The front end with each channel's curve moved to where its black is now. A signal that is coupled through
/// a capacitor sinks by its own mean, so its black moves with every new screen.
FrontEnd follow_black(CaptureUnit& unit, ClockBuild build, FrontEnd front_end);

}  // namespace vgac
