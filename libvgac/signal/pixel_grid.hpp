#pragma once

#include <array>
#include <optional>
#include <vector>

#include "libvgac/base/range.hpp"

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

/// Counts by half-tick from the end of HSYNC, of rising and of falling edges. The two are kept apart because
/// a threshold away from mid-level moves them in opposite directions.
using EdgeCounts = std::array<std::vector<float>, 2>;

/// Edges to fit a grid to.
struct GridEvidence {
  const EdgeCounts& edges;
  /// The half-ticks without the picture's own left and right ends. Those two suit every grid alike, and would
  /// drown a few letters.
  Range interior;
  /// The agreement, before scaling, that edges on a perfect grid would show after the blur of sampling.
  double response = 1;
  /// By how many ticks a lit run is expected to be too long.
  double usual_spread = 0;
  /// The log-likelihood at which a grid counts as measured.
  double least_power = 14;
};

/// The grid with about `total` pixels a line that suits the edges best.
DotClock fit_pixel_grid(const GridEvidence& evidence, const LinePeriod& line, double total);

/// For edges in these half-ticks: how many there are, and the share of them, from 0 to 1, that keeps step
/// with a frequency in cycles a tick.
struct Coherence {
  double count = 0;
  double share = 0;
};
Coherence coherence_at(const EdgeCounts& edges, Range half_ticks, double frequency);

}  // namespace vgac
