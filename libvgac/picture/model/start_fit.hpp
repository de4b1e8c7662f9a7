#pragma once

#include "libvgac/picture/model/row.hpp"

namespace vgac {

/// The starts that a line may have had, if the row is as it is taken to be. `samples` has the line's view,
/// and only the valid pixels of its parts count.
Range fit_start(const Sampler& sampler, const Trace& line, Samples samples, const Row& row);

}  // namespace vgac
