#pragma once

#include "libvgac/signal/edge_map.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// One candidate, laid over the signal.
struct Placement {
  Geometry geometry;
  DotClock clock;
  /// The candidate's own doubt, and more for each way in which the picture is not where the timing says.
  double doubt = 0;
};

/// Puts the picture where the candidate says, or where it was, and moves or grows it only as far as light
/// demands.
Placement place(const Candidate& candidate, const EdgeMap& map, const SignalFacts& facts,
                const std::optional<Geometry>& previous);

/// The same for a signal in no table, with about `total` pixels a line. Its size comes from the light, where
/// that plausibly is the whole picture, and else from the usual shares of blanking.
Placement place_by_light(double total, const EdgeMap& map, const SignalFacts& facts,
                         const std::optional<Geometry>& previous);

}  // namespace vgac
