#include "text/grid/panel_edges.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "text/grid/cell_image.hpp"

namespace vgac::text {
namespace {

/// The line of a box and an underscore are too thin for this.
bool is_on_an_edge(const Frame& frame, int x, int y) {
  const auto differ = [&](int one, int other) {
    return colour_distance(colour_at(frame, x, one), colour_at(frame, x, other)) > kLeastContrast;
  };
  return differ(y - 1, y) && !differ(y - 3, y - 1) && !differ(y, y + 2);
}

/// The edges that lie along the borders between the grid's rows, and are longer than any letter's.
std::vector<Range> edges_along(const Grid& grid, const Frame& frame) {
  std::vector<Range> edges;
  for (int y = grid.top; y + 2 < frame.height(); y += grid.cell_height) {
    for (int x = 0; y >= 3 && x < frame.width(); ++x) {
      const int begin = x;
      while (x < frame.width() && is_on_an_edge(frame, x, y)) ++x;
      if (x - begin >= 3 * grid.cell_width) edges.push_back({begin, x});
    }
  }
  return edges;
}

int total_length(const std::vector<Range>& edges) {
  return std::transform_reduce(edges.begin(), edges.end(), 0, std::plus(), std::mem_fn(&Range::size));
}

/// Where an edge leaves the frame it has no corner.
int corners_on_borders(const std::vector<Range>& edges, const Grid& grid, const Frame& frame) {
  int corners = 0;
  for (const Range edge : edges) {
    for (const int x : {edge.begin, edge.end})
      corners += x > 0 && x < frame.width() && (x - grid.left) % grid.cell_width == 0 ? 1 : 0;
  }
  return corners;
}

}  // namespace

Grid aligned_with_panels(const Grid& grid, const std::vector<Blot>& blots, const Frame& frame) {
  const auto slide = [&](const Grid& from, int across, int down, const auto& fit_of) {
    const int cuts = count_cut_by(from, blots);
    Grid best = from;
    // Noise can move a single corner, and that must not move the grid to and fro.
    int best_fit = fit_of(from) + 1;
    for (const int pixels : {1, -1, 2, -2, 3, -3}) {
      const Grid moved =
          from.filling(from.left + across * pixels, from.top + down * pixels, frame.width(), frame.height());
      const int fit = count_cut_by(moved, blots) > cuts ? 0 : fit_of(moved);
      if (fit > std::exchange(best_fit, std::max(best_fit, fit))) best = moved;
    }
    return best;
  };
  const Grid level =
      slide(grid, 0, 1, [&](const Grid& one) { return total_length(edges_along(one, frame)); });
  const std::vector<Range> edges = edges_along(level, frame);
  return slide(level, 1, 0, [&](const Grid& one) { return corners_on_borders(edges, one, frame); });
}

}  // namespace vgac::text
