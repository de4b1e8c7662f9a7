#pragma once

#include <optional>

#include "libvgac/compat/evidence.hpp"
#include "libvgac/signal/pixel_grid.hpp"

namespace vgac {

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
