// In a font that we lack, equal shapes still lie a whole number of cells apart, and few shapes cross a cell's
// border.
#include "text/grid/grid_guesses.hpp"

#include <algorithm>
#include <map>

namespace vgac::text {
namespace {

/// Along one axis: where each blot lies, and how far each lies from the first of the same shape.
struct Axis {
  std::vector<Range> spans;
  std::vector<int> repeats;
  int length = 0;
};

/// For each place of the first border, how many blots the borders would cut.
std::vector<size_t> cuts_at(const Axis& axis, int step) {
  std::vector<size_t> cuts(step);
  for (const Range span : axis.spans) {
    for (int border = span.begin + 1; border < std::min(span.end, span.begin + 1 + step); ++border)
      ++cuts[border % step];
  }
  return cuts;
}

/// The first few of `steps` that the blots keep to, each with the places at which a cell may begin.
std::vector<std::pair<int, int>> find_periods(const Axis& axis, const std::vector<int>& steps,
                                              int usual_cells) {
  // Without repeats nothing speaks for a step but that it is usual.
  const size_t most = axis.repeats.size() < 3 ? 1 : 5;
  std::vector<std::pair<int, int>> found;
  const auto add = [&](int step, int border) {
    const std::pair period(step, (border % step + step) % step);
    if (found.size() < most && std::ranges::count(found, period) == 0) found.push_back(period);
  };
  for (const int step : steps) {
    const auto kept = std::ranges::count_if(axis.repeats, [&](int apart) { return apart % step == 0; });
    const std::vector<size_t> cuts = cuts_at(axis, step);
    // Where the rows or the letters touch, every border cuts some blots.
    const size_t few = std::ranges::min(cuts) + axis.spans.size() / 50;
    if (10 * kept < 7 * std::ssize(axis.repeats) || 2 * few > axis.spans.size()) continue;
    if (most == 1 && std::ranges::min(cuts) > 0) continue;
    const auto is_clear = [&](int border) { return cuts[(border % step + step) % step] <= few; };
    // A console is centred, or starts in the corner. Failing that, a cell starts where its ink does.
    const std::array usual = {std::max(axis.length - usual_cells * step, 0) / 2, 0, (axis.length % step) / 2};
    const auto* border = std::ranges::find_if(usual, is_clear);
    if (border != usual.end()) add(step, *border);
    int clearest = 0;
    for (int other = 0; other < step; ++other) {
      if (std::pair(cuts[other], is_clear(other + 1)) < std::pair(cuts[clearest], is_clear(clearest + 1)))
        clearest = other;
    }
    if (border == usual.end() || cuts[*border % step] > cuts[clearest]) add(step, clearest);
  }
  return found;
}

/// A word or two repeat nothing. They are text all the same if the frame is one of 80 by 25 cells, and each
/// blot lies within a cell.
std::vector<Grid> text_mode_grid(const Axis& x, const Axis& y) {
  const int width = x.length / 80;
  const int height = y.length / 25;
  const bool is_a_text_mode =
      (x.length == 640 || x.length == 720) && (y.length == 200 || y.length == 350 || y.length == 400);
  if (!is_a_text_mode || x.spans.size() < 2 || cuts_at(y, height)[0] > 0) return {};
  // The board may place the picture a pixel or two aside.
  for (const int left : {0, 1, -1, 2, -2}) {
    if (cuts_at(x, width)[(left + width) % width] == 0)
      return {Grid{{8, height}, 1, 1, width, height}.filling(left, 0, x.length, y.length)};
  }
  return {};
}

}  // namespace

std::vector<Grid> guess_grids(const std::vector<Blot>& blots, const Frame& frame) {
  Axis x{.length = frame.width()};
  Axis y{.length = frame.height()};
  std::map<decltype(Blot::rows), const Blot*> first_of_shape;
  size_t doubled = 0;
  size_t repeated = 0;
  for (const Blot& blot : blots) {
    x.spans.push_back({blot.left, blot.left + blot.width});
    y.spans.push_back({blot.top, blot.top + blot.height});
    doubled += blot.shrunk(2, 1) ? 1 : 0;
    const Blot& first = *first_of_shape.emplace(blot.rows, &blot).first->second;
    repeated += &first != &blot ? 1 : 0;
    if (first.left != blot.left) x.repeats.push_back(blot.left - first.left);
    if (first.top != blot.top) y.repeats.push_back(blot.top - first.top);
  }
  // Text has many shapes, and repeats many of them. A pattern has few, and a photograph repeats none.
  if (first_of_shape.size() < 6 || x.repeats.size() < 3 || 6 * repeated < blots.size())
    return text_mode_grid(x, y);
  // One line does not show the height of a cell, so the usual heights come first. VGA modes have 400 lines or
  // 480.
  std::vector<int> heights = frame.height() <= 400 ? std::vector{16, 14, 8, 19} : std::vector{19, 16, 14, 8};
  if (frame.height() % 25 == 0 && frame.height() <= 400) heights.insert(heights.begin(), frame.height() / 25);
  for (int height = 9; height <= GlyphSize::kTallest; ++height) heights.push_back(height);
  std::vector<Grid> grids;
  for (const auto& [cell_width, left] : find_periods(x, {9, 8, 10, 12, 11, 14, 16, 18, 6, 7}, 80)) {
    const int factor = cell_width >= 16 && (10 * doubled >= 9 * blots.size() || cell_width == 18) ? 2 : 1;
    const int width = cell_width / factor;
    for (const auto& [height, top] : find_periods(y, heights, 25))
      grids.push_back(Grid{{width == 9 ? 8 : width, height}, factor, 1, cell_width, height}.filling(
          left, top, frame.width(), frame.height()));
  }
  return grids;
}

}  // namespace vgac::text
