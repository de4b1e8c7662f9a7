#include "libvgac/signal/geometry.hpp"

#include <cmath>

namespace vgac {

double Geometry::distance_to(const Geometry& other) const {
  return std::max(std::abs(origin - other.origin),
                  std::abs(origin - other.origin + width * (pitch - other.pitch)));
}

bool Geometry::same_pixels_as(const Geometry& other) const {
  return width == other.width && height == other.height && first_line == other.first_line &&
         distance_to(other) < pitch / 2;
}

double Geometry::phase_ns() const { return (origin - timing.horizontal.back_porch * pitch) / ticks_in(1); }

Geometry overridden(Geometry geometry, const ModeOverride& wishes, const SignalFacts& facts) {
  if (wishes.phase_ns) {
    geometry.origin =
        geometry.timing.horizontal.back_porch * geometry.pitch + geometry.ticks_in(*wishes.phase_ns);
    geometry.error = 0;
  }
  // Whatever was asked for or guessed, the window must stay within the line and the frame.
  geometry.width = std::min(geometry.width, static_cast<int>(facts.usable_ticks / geometry.pitch));
  geometry.origin -= wishes.offset_x * geometry.pitch;
  geometry.origin += std::max(0.0, std::ceil(-geometry.origin / geometry.pitch)) * geometry.pitch;
  geometry.origin -=
      std::max(0.0, std::floor((geometry.origin - facts.usable_ticks) / geometry.pitch + geometry.width)) *
      geometry.pitch;
  // A board that adds an offset to its line numbers can have the last rows after the wrap of the count.
  const int lines = facts.sync.lines + std::max(0, facts.line_after_vsync);
  geometry.first_line =
      std::clamp(geometry.first_line - wishes.offset_y, 0, std::max(0, lines - geometry.height));
  return geometry;
}

}  // namespace vgac
