#pragma once

#include "text/fonts/font_library.hpp"
#include "text/grid/blots.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// The blots that are letters of one face, and agree on where its cells lie.
struct Tally {
  Grid grid;
  size_t face = 0;
  std::vector<const Blot*> voters;
};

/// Those with most votes first. A blot may vote in several.
std::vector<Tally> vote_by_letters(const std::vector<Blot>& blots, const Frame& frame,
                                   const FontLibrary& library);

}  // namespace vgac::text
