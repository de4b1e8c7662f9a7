#pragma once

#include <cmath>

#include "tests/support/rig.hpp"

namespace vgac::test {

/// Text in one colour on another.
struct Theme {
  image::Colour ink = 0xaaaaaa;
  image::Colour paper = 0;
};

/// Two random colours that are at least 100 levels apart in some channel. An even seed gives a paper under 70
/// in each.
Theme random_theme(unsigned seed);
/// Lines of random characters in the VGA card's font.
Image random_page(int width, int height, Theme theme, unsigned seed);

struct PageOutcome {
  /// In seconds from when the page appeared: since when each pixel has been nearer to its own colour than to
  /// the other, and when the picture was settled.
  double exact = INFINITY;
  double settled = INFINITY;
  /// The pixels that do not have the one colour that stands for theirs, and how far the worse of those two is
  /// from the source's, in a channel that the thresholds reach.
  long speckles = 0;
  int levels_off = 0;
};
/// With `follows_a_log`, the page replaces a boot log, and is not the first thing that the driver sees.
PageOutcome show_page(int width, int height, Theme theme, unsigned seed, std::string_view board,
                      bool follows_a_log);

/// Changes one character after another, each somewhere else, and now and then just after a new page. Returns
/// the seconds until each was shown.
std::vector<double> time_edits(int width, int height, Theme theme, int edits, unsigned seed,
                               std::string_view board);

}  // namespace vgac::test
