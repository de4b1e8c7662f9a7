#pragma once

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/pixels/frame.hpp"
#include "libvgac/signal/bias_scale.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

struct LevelScan {
  LevelsSeen seen;
  /// For each channel, one standard deviation of its noise in steps of BIAS. Empty without a flat level in
  /// reach.
  std::array<std::optional<double>, 3> noise;
  /// How long the threshold takes to come within noise of its aim.
  std::optional<Duration> settle;
};

/// The rows of `shown` with the most colours, as many as one strip holds. Empty if it is all black.
Range rows_to_scan(const Frame& shown, const Geometry& geometry, int buffer_bytes);
/// Captures these rows at many values of BIAS, from `lowest` up. The share of a flat area's samples that are
/// lit falls along an S-curve, whose middle is the level and whose width is the noise. Empty if the screen
/// changed meanwhile. It uses normal captures, so nothing may be in flight, and it throws SignalChanged.
std::optional<LevelScan> scan_levels(CaptureUnit& unit, const Geometry& geometry, Range rows, int lowest,
                                     BiasDirection direction, int buffer_bytes);
/// Searches the whole screen for something that is lit at this BIAS, with normal captures too.
bool is_any_area_lit(CaptureUnit& unit, const Geometry& geometry, uint8_t bias, int buffer_bytes);

}  // namespace vgac
