#pragma once

#include "text/grid/blots.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// The grids that the blots of an unknown font could lie on, the more usual ones first. Empty, as a rule, if
/// they do not repeat as letters do.
std::vector<Grid> guess_grids(const std::vector<Blot>& blots, const Frame& frame);

}  // namespace vgac::text
