// Each row is cut into runs of one colour, and runs that touch a run of like colour in the row above are
// joined.
#include "text/grid/blots.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "libvgac/base/range.hpp"
#include "text/grid/colours.hpp"

namespace vgac::text {
namespace {

struct Run {
  int16_t y;
  int16_t begin;
  int16_t end;
  uint32_t colour;
  /// An earlier run of the same blot, or its own index.
  uint32_t parent;
};

uint32_t root_of(std::vector<Run>& runs, uint32_t index) {
  while (runs[index].parent != index) index = runs[index].parent = runs[runs[index].parent].parent;
  return index;
}

void add_runs(const Frame& frame, int y, std::vector<Run>& runs) {
  for (int x = 0; x < frame.width();) {
    const int begin = x;
    const uint32_t colour = colour_at(frame, x, y);
    while (++x < frame.width() && is_alike(colour_at(frame, x, y), colour)) {
    }
    runs.push_back({static_cast<int16_t>(y), static_cast<int16_t>(begin), static_cast<int16_t>(x), colour,
                    static_cast<uint32_t>(runs.size())});
  }
}

std::vector<Run> joined_runs(const Frame& frame) {
  // A photograph can have a run for each pixel. No console has this many.
  constexpr size_t kMostRuns = 400000;
  std::vector<Run> runs;
  for (uint32_t y = 0, above = 0; std::cmp_less(y, frame.height()) && runs.size() < kMostRuns; ++y) {
    const auto first = static_cast<uint32_t>(runs.size());
    add_runs(frame, static_cast<int>(y), runs);
    for (uint32_t index = first; index < runs.size(); ++index) {
      while (above < first && runs[above].end < runs[index].begin) ++above;
      for (uint32_t other = above; other < first && runs[other].begin <= runs[index].end; ++other) {
        if (!is_alike(runs[other].colour, runs[index].colour)) continue;
        const uint32_t one = root_of(runs, other);
        const uint32_t two = root_of(runs, index);
        runs[std::max(one, two)].parent = std::min(one, two);
      }
    }
    above = first;
  }
  return runs;
}

}  // namespace

std::optional<Bitmap> Blot::shrunk(int across, int down) const {
  if (width % across != 0 || height % down != 0 || width > across * GlyphSize::kWidest) return std::nullopt;
  Bitmap bitmap;
  for (int y = 0; y < height; ++y) {
    const uint32_t row = rows[y];
    if (row != rows[y - y % down] || (across == 2 && ((row ^ row << 1) & 0xaaaaaaaa) != 0))
      return std::nullopt;
    for (int x = 0; x < width / across && y % down == 0; ++x)
      bitmap.rows[y / down] |= (row << x * across & 0x80000000) != 0 ? Bitmap::bit_of(x) : 0;
  }
  return bitmap;
}

std::vector<Blot> find_blots(const Frame& frame, size_t most) {
  struct Extent {
    Range columns;
    int bottom = 0;
    int pixels = 0;
  };
  std::vector<Run> runs = joined_runs(frame);
  // From here on a run's parent is the number of its blot. A parent always comes before its children.
  std::vector<Extent> extents;
  std::vector<int> tops;
  for (uint32_t index = 0; index < runs.size(); ++index) {
    Run& run = runs[index];
    const bool is_first = run.parent == index;
    run.parent = is_first ? static_cast<uint32_t>(extents.size()) : runs[run.parent].parent;
    if (is_first) {
      extents.emplace_back();
      tops.push_back(run.y);
    }
    Extent& extent = extents[run.parent];
    extent = {extent.columns.joined({run.begin, run.end}), run.y + 1, extent.pixels + run.end - run.begin};
  }
  std::vector<size_t> letters;
  for (size_t number = 0; number < extents.size(); ++number) {
    const int width = extents[number].columns.size();
    const int height = extents[number].bottom - tops[number];
    if (width >= 3 && height >= 5 && std::max(width, height) <= Blot::kLargestSide &&
        extents[number].pixels >= 8 && extents[number].pixels < width * height)
      letters.push_back(number);
  }
  std::vector<Blot> blots(std::min(most, letters.size()));
  std::vector<Blot*> blot_of(extents.size());
  for (size_t index = 0; index < blots.size(); ++index) {
    const size_t number = letters[index * letters.size() / blots.size()];
    const Extent& extent = extents[number];
    blots[index] = {extent.columns.begin, tops[number], extent.columns.size(), extent.bottom - tops[number]};
    blot_of[number] = &blots[index];
  }
  for (const Run& run : runs) {
    if (Blot* blot = blot_of[run.parent])
      blot->rows[run.y - blot->top] |=
          static_cast<uint32_t>(0xffffffff00000000 >> (run.end - run.begin)) >> (run.begin - blot->left);
  }
  return blots;
}

bool is_cut_by(const Grid& grid, const Blot& blot) {
  const auto [columns, rows] =
      grid.cells_under({blot.left, blot.left + blot.width}, {blot.top, blot.top + blot.height});
  return columns.size() * rows.size() != 1;
}

int count_cut_by(const Grid& grid, const std::vector<Blot>& blots) {
  return static_cast<int>(
      std::ranges::count_if(blots, [&](const Blot& blot) { return is_cut_by(grid, blot); }));
}

}  // namespace vgac::text
