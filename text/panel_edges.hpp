#pragma once

#include "text/blots.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// Letters leave blank lines above and below them, so they fit a grid that is a little too high or too low as
/// well. A *panel*, such as a menu's highlight, fills whole cells and so shows where they really begin. This
/// is the grid, moved up or down to the edges of the frame's panels as far as that cuts no further blot.
Grid aligned_with_panels(const Grid& grid, const std::vector<Blot>& blots, const Frame& frame);

}  // namespace vgac::text
