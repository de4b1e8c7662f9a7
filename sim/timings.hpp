#pragma once

#include <optional>
#include <span>
#include <vector>

#include "libvgac/base/timing.hpp"

namespace vgac::sim {

/// Kept apart from the driver's table, so that a wrong figure in one cannot hide behind the other.
const std::vector<Timing>& standard_timings();
/// The first of those: the modes in which PCs boot and consoles run.
std::span<const Timing> common_timings();

/// A name such as 800x600@72, or a modeline. Throws InputError.
Timing timing_from_text(std::string_view text);

/// The first timing of this size, or of a whole multiple of it.
std::optional<Timing> timing_for_size(int width, int height);

}  // namespace vgac::sim
