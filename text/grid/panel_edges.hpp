#pragma once

#include "text/grid/blots.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// Letters have blank margins, so they also fit a grid that is a pixel or two aside. A *panel*, such as a
/// menu's highlight, fills whole cells and so shows where they really begin. This is the grid, moved to the
/// edges of the frame's panels as far as that cuts no further blot.
Grid aligned_with_panels(const Grid& grid, const std::vector<Blot>& blots, const Frame& frame);

}  // namespace vgac::text
