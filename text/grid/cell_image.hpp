#pragma once

#include "text/grid/colours.hpp"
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
  /// How many different colours the cell has, as far as they were counted.
  int colours = 0;
};

CellImage take_cell(const Frame& frame, const Grid& grid, int column, int row);
/// For each of the cell's commonest colours, the image in which only that is ink.
std::vector<CellImage> single_inks(const Frame& frame, const Grid& grid, int column, int row);

RowOfCells state_of_row(const Frame& frame, const Grid& grid, int row);
/// Whether the ink of the cell runs on into the cell above or below, as no letter's does.
bool ink_runs_on(const Frame& frame, const Grid& grid, int column, int row, const CellImage& image);

}  // namespace vgac::text
