#pragma once

#include "libvgac/compat/dot_clock.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// The likeliest geometry that cuts off nothing lit. It keeps to `previous` where the evidence allows.
Geometry fit_geometry(const Evidence& evidence, const SignalFacts& facts, const ModeSettings& settings,
                      const std::optional<Geometry>& previous);

}  // namespace vgac
