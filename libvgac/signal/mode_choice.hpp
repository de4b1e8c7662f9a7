#pragma once

#include "libvgac/signal/edge_map.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// The likeliest geometry that cuts off nothing lit. The candidate that suits the sync best is believed
/// unless the picture's edges contradict its grid and clearly keep to another. It keeps to `previous` where
/// the light allows.
Geometry choose_geometry(const EdgeMap& map, const SignalFacts& facts, const ModeSettings& settings,
                         const std::optional<Geometry>& previous);

}  // namespace vgac
