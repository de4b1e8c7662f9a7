#pragma once

#include <optional>

#include "libvgac/signal/evidence.hpp"

namespace vgac {

/// The length of a line in ticks, as the beam clock has it.
struct LinePeriod {
  double ticks = 0;
  /// One standard deviation, as a share of `ticks`.
  double error = 0;
};

/// The grid of pixel boundaries on which a picture's edges fall. All lengths are in ticks.
struct DotClock {
  /// Two standard deviations of the place of a boundary near this tick.
  [[nodiscard]] double error_at(double tick) const;

  double pitch = 0;
  /// Some boundary near the middle of the edges.
  double boundary = 0;
  double boundary_error = 0;
  double pitch_error = 0;
  /// The boundary stands out from the noise.
  bool measured = false;
  /// Near 1 if every edge is on the grid, near 0 if they ignore it.
  double agreement = 0;
  /// One standard deviation of the agreement.
  double agreement_error = 1e9;
};

/// Whether pixels are so nearly two ticks long that steps cannot tell an early boundary from a late one.
/// The fit then weighs flickers against steps, so every line must have been read twice.
bool steps_are_ambiguous(double pitch, int divider);
/// Whether steps alone do not show pixels of this pitch, but flickers help.
bool needs_flickers(double pitch, int divider);

/// The grid with about `total` pixels a line that suits the edges best.
DotClock fit_dot_clock(const Evidence& evidence, const LinePeriod& line, int total, double ticks_per_second);

/// The pixels a line, among `totals`, of a grid that clearly suits the edges.
std::optional<int> search_total(const Evidence& evidence, const LinePeriod& line, Range totals);

}  // namespace vgac
