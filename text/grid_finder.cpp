// A letter can be recognised without a grid, by the shape of its ink. Its font then says where in the cell
// that ink lies, so each letter votes for a face and a grid. In a font that we lack, equal shapes still lie a
// whole number of cells apart, and no shape crosses a cell's border.
#include "text/grid_finder.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "text/blots.hpp"

namespace vgac::text {
namespace {

constexpr size_t kMostBlots = 400;

/// The blot with only every `across`th column and every `down`th row, if the others merely repeat those.
std::optional<Bitmap> shrunk(const Blot& blot, int across, int down) {
  if (blot.width % across != 0 || blot.height % down != 0 || blot.width > across * GlyphSize::kWidest)
    return std::nullopt;
  Bitmap bitmap;
  for (int y = 0; y < blot.height; ++y) {
    const uint32_t row = blot.rows[y];
    if (row != blot.rows[y - y % down] || (across == 2 && ((row ^ row << 1) & 0xaaaaaaaa) != 0))
      return std::nullopt;
    for (int x = 0; x < blot.width / across && y % down == 0; ++x)
      bitmap.rows[y / down] |= (row << x * across & 0x80000000) != 0 ? Bitmap::bit_of(x) : 0;
  }
  return bitmap;
}

struct Tally {
  Setting setting;
  size_t votes = 0;
  /// The votes for the same face and cell, wherever they place the grid.
  size_t votes_for_face = 0;
};

Tally vote_by_letters(const std::vector<Blot>& blots, const Frame& frame, const FontLibrary& library) {
  // The face, the doubling across and down, the cell's width, and the place of the first cell.
  using Ballot = std::array<int16_t, 6>;
  std::vector<Ballot> ballots;
  for (const Blot& blot : blots) {
    for (const auto& [across, down] : {std::pair{1, 1}, {2, 1}, {1, 2}, {2, 2}}) {
      const std::optional<Bitmap> shape = shrunk(blot, across, down);
      if (!shape) continue;
      for (const FontLibrary::Placing& placing : library.letters_like(*shape)) {
        const GlyphSize size = library.faces()[placing.face].size;
        for (int width = size.width; width <= (size.width == 8 ? 9 : size.width); ++width) {
          const auto phase = [](int place, int step) { return static_cast<int16_t>((place + step) % step); };
          ballots.push_back({static_cast<int16_t>(placing.face), static_cast<int16_t>(across),
                             static_cast<int16_t>(down), static_cast<int16_t>(width * across),
                             phase(blot.left - placing.left * across, width * across),
                             phase(blot.top - placing.top * down, size.height * down)});
        }
      }
    }
  }
  std::ranges::sort(ballots);
  Tally best;
  std::pair<size_t, int> best_rank;
  for (auto same = ballots.begin(); same != ballots.end();) {
    const auto [face, across, down, width, left, top] = *same;
    const auto first = std::exchange(same, std::upper_bound(same, ballots.end(), *same));
    const GlyphSize size = library.faces()[face].size;
    // A few letters in one row fit many grids. Then the one that fills the frame is the likeliest.
    const int fit = (frame.width() % width == 0 ? 1 : 0) + (frame.width() == 80 * width ? 1 : 0) +
                    (frame.height() % (size.height * down) == 0 ? 1 : 0) + (top == 0 ? 2 : 0);
    const std::pair rank(static_cast<size_t>(same - first), fit);
    if (rank <= best_rank) continue;
    best_rank = rank;
    best = {{Grid{size, across, down, width, size.height * down}.filling(left, top, frame.width(),
                                                                         frame.height()),
             face},
            rank.first,
            static_cast<size_t>(std::ranges::count_if(ballots, [&](const Ballot& other) {
              return std::equal(other.begin(), other.begin() + 4, first->begin());
            }))};
  }
  return best;
}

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

/// The first of `steps` that the blots keep to, and where a cell begins.
std::optional<std::pair<int, int>> find_period(const Axis& axis, const std::vector<int>& steps,
                                               int usual_cells) {
  std::optional<std::pair<int, int>> found;
  size_t most_kept = 0;
  for (const int step : steps) {
    const auto kept = static_cast<size_t>(
        std::ranges::count_if(axis.repeats, [&](int apart) { return apart % step == 0; }));
    const std::vector<size_t> cuts = cuts_at(axis, step);
    const size_t fewest = std::ranges::min(cuts);
    if (10 * kept < 8 * axis.repeats.size() || 10 * fewest > axis.spans.size()) continue;
    // Half a cell is kept to as well, and only the cuts tell against it.
    if (found && 10 * kept <= 11 * most_kept) continue;
    const auto is_clear = [&](int border) { return cuts[(border % step + step) % step] <= fewest; };
    // A console is centred, or starts in the corner. Failing that, a cell starts where its ink does.
    std::vector<int> borders = {(axis.length - usual_cells * step) / 2, 0, (axis.length % step) / 2};
    for (int border = 0; border < step; ++border) {
      if (!is_clear(border + 1)) borders.push_back(border);
    }
    const auto border = std::ranges::find_if(borders, is_clear);
    if (border == borders.end()) continue;
    found = {step, *border};
    most_kept = kept;
  }
  return found;
}

std::optional<Grid> find_by_repeats(const std::vector<Blot>& blots, const Frame& frame) {
  Axis x{.length = frame.width()};
  Axis y{.length = frame.height()};
  std::map<decltype(Blot::rows), const Blot*> first_of_shape;
  size_t doubled = 0;
  size_t repeated = 0;
  for (const Blot& blot : blots) {
    x.spans.push_back({blot.left, blot.left + blot.width});
    y.spans.push_back({blot.top, blot.top + blot.height});
    doubled += shrunk(blot, 2, 1) ? 1 : 0;
    const Blot& first = *first_of_shape.emplace(blot.rows, &blot).first->second;
    repeated += &first != &blot ? 1 : 0;
    if (first.left != blot.left) x.repeats.push_back(blot.left - first.left);
    if (first.top != blot.top) y.repeats.push_back(blot.top - first.top);
  }
  // Text has many shapes, and repeats many of them. A pattern has few, and a photograph repeats none.
  if (first_of_shape.size() < 6 || x.repeats.size() < 3 || 6 * repeated < blots.size()) return std::nullopt;
  const auto across = find_period(x, {9, 8, 10, 12, 11, 14, 16, 18, 6, 7}, 80);
  // One line does not show the height of a cell, so the usual heights come first. VGA modes have 400 lines or
  // 480.
  const std::vector<int> heights =
      frame.height() <= 400 ? std::vector{16, 14, 8, 19} : std::vector{19, 16, 14, 8};
  std::vector<int> all_heights = heights;
  for (int height = 9; height <= GlyphSize::kTallest; ++height) all_heights.push_back(height);
  const auto down = find_period(y, all_heights, 25);
  if (!across || !down) return std::nullopt;
  const int factor = across->first >= 16 && (10 * doubled >= 9 * blots.size() || across->first == 18) ? 2 : 1;
  const int width = across->first / factor;
  return Grid{{width == 9 ? 8 : width, down->first}, factor, 1, across->first, down->first}.filling(
      across->second, down->second, frame.width(), frame.height());
}

}  // namespace

std::optional<Setting> find_setting(const Frame& frame, const FontLibrary& library) {
  const std::vector<Blot> blots = find_blots(frame, kMostBlots);
  const Tally tally = vote_by_letters(blots, frame, library);
  if (tally.votes > 0 && 2 * tally.votes >= blots.size()) return tally.setting;
  // The rest may be a logo, or noise, or a font that shares only some letters with one of ours.
  // If its cells have another size, those letters disagree about the grid.
  if (tally.votes >= 4 && 10 * tally.votes >= 7 * tally.votes_for_face && 8 * tally.votes >= blots.size())
    return tally.setting;
  const std::optional<Grid> grid = find_by_repeats(blots, frame);
  if (!grid && tally.votes >= 8) return tally.setting;
  return grid ? std::optional(Setting{*grid, std::nullopt}) : std::nullopt;
}

}  // namespace vgac::text
