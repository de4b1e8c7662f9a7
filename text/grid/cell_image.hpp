#pragma once

#include <algorithm>
#include <cstdlib>

#include "libvgac/pixels/frame.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// Half the step between two text levels. Anything less is noise.
constexpr int kLeastContrast = 42;

/// As 0xRRGGBB.
inline uint32_t colour_at(const Frame& frame, int x, int y) {
  return frame.pixels.row(y, 0)[x] << 16 | frame.pixels.row(y, 1)[x] << 8 | frame.pixels.row(y, 2)[x];
}

/// The largest difference in any channel.
inline int colour_distance(uint32_t one, uint32_t other) {
  const auto in = [&](int shift) {
    return std::abs(static_cast<int>(one >> shift & 0xff) - static_cast<int>(other >> shift & 0xff));
  };
  return std::max({in(0), in(8), in(16)});
}

inline bool is_alike(uint32_t one, uint32_t other) { return colour_distance(one, other) <= kLeastContrast; }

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
