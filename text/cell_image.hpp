#pragma once

#include "libvgac/pixels/frame.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// A cell's pixels, sorted into two colours. The paper is the commoner one.
struct CellImage {
  [[nodiscard]] CellImage inverted(GlyphSize size) const;

  Bitmap bitmap;
  uint32_t ink = 0;
  uint32_t paper = 0;
  /// Pixels that are far from both colours.
  int misfits = 0;
};

CellImage take_cell(const Frame& frame, const Grid& grid, int column, int row);

/// Whether some pixels in this row of cells have yet to be measured.
bool holds_guesses(const Frame& frame, const Grid& grid, int row);
/// The largest difference in any channel.
int colour_distance(uint32_t one, uint32_t other);
/// Whether the ink of the cell runs on into the cell above or below, as no letter's does.
bool ink_runs_on(const Frame& frame, const Grid& grid, int column, int row, const CellImage& image);

}  // namespace vgac::text
