#include "text/panel_edges.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "text/cell_image.hpp"

namespace vgac::text {
namespace {

/// The line of a box and an underscore are too thin for this.
bool is_on_an_edge(const Frame& frame, int x, int y) {
  const auto differ = [&](int one, int other) {
    return std::ranges::any_of(std::array{0, 1, 2}, [&](int channel) {
      return std::abs(frame.pixels.row(one, channel)[x] - frame.pixels.row(other, channel)[x]) >
             kLeastContrast;
    });
  };
  return differ(y - 1, y) && !differ(y - 3, y - 1) && !differ(y, y + 2);
}

/// How many pixels of the borders between the grid's rows are in an edge that is longer than any letter's.
int edges_along(const Grid& grid, const Frame& frame) {
  int pixels = 0;
  for (int y = grid.top; y + 2 < frame.height(); y += grid.cell_height) {
    for (int x = 0, length = 0; y >= 3 && x < frame.width(); ++x) {
      length = is_on_an_edge(frame, x, y) ? length + 1 : 0;
      pixels += length > 3 * grid.cell_width ? 1 : 0;
    }
  }
  return pixels;
}

}  // namespace

Grid aligned_with_panels(const Grid& grid, const std::vector<Blot>& blots, const Frame& frame) {
  const auto cuts_of = [&](const Grid& one) {
    return std::ranges::count_if(blots, [&](const Blot& blot) { return is_cut_by(one, blot); });
  };
  const auto cuts = cuts_of(grid);
  Grid best = grid;
  int most = edges_along(grid, frame);
  for (const int lines : {1, -1, 2, -2, 3, -3}) {
    const Grid moved = grid.filling(grid.left, grid.top + lines, frame.width(), frame.height());
    const int edges = cuts_of(moved) > cuts ? 0 : edges_along(moved, frame);
    if (edges <= most) continue;
    most = edges;
    best = moved;
  }
  return best;
}

}  // namespace vgac::text
