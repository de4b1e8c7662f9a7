#pragma once

#include "libvgac/pixels/frame.hpp"
#include "text/fonts/font_library.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// The grid of the console, and then one of a single row for each line that lies off it. Empty if the frame
/// shows no text. The `present` grid stays unless another is better.
std::vector<Grid> find_grids(const Frame& frame, const FontLibrary& library,
                             const std::optional<Grid>& present);

}  // namespace vgac::text
