#include "text/grid/cell_image.hpp"

#include <algorithm>
#include <functional>
#include <span>

#include "text/fonts/matcher.hpp"

namespace vgac::text {
namespace {

/// A cell's colours, and how often each occurs. Beyond a few, a new colour counts for the nearest.
class Palette {
 public:
  struct Entry {
    uint32_t colour = 0;
    int count = 0;
  };

  uint8_t count(uint32_t colour) {
    // The many shades of a gradient must leave room for the ink.
    constexpr int kOneShade = 5;
    if (entries_[last_].colour != colour || size_ == 0) {
      const auto distance = [&](const Entry& one) { return colour_distance(one.colour, colour); };
      last_ = std::ranges::min_element(entries(), {}, distance) - entries().begin();
      if (size_ == 0 || (distance(entries_[last_]) > kOneShade && size_ < kMostColours)) {
        last_ = size_++;
        entries_[last_].colour = colour;
      }
    }
    ++entries_[last_].count;
    return static_cast<uint8_t>(last_);
  }

  [[nodiscard]] std::span<const Entry> entries() const { return {entries_.data(), size_}; }

  static constexpr size_t kMostColours = 24;

 private:
  std::array<Entry, kMostColours> entries_{};
  size_t size_ = 0;
  size_t last_ = 0;
};

/// A cell's pixels as numbers of its palette. What the frame has cut off is left out.
struct IndexedCell {
  IndexedCell(const Frame& frame, const Grid& grid, int column, int row) {
    const int left = grid.left + column * grid.cell_width;
    const int top = grid.top + row * grid.cell_height;
    const auto inside = [](int first, int step, int count, int length) {
      return Range{first < 0 ? (step - 1 - first) / step : 0,
                   std::min(count, (length - first + step - 1) / step)};
    };
    columns = inside(left, grid.across, grid.glyph.width, frame.width());
    rows = inside(top, grid.down, grid.glyph.height, frame.height());
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = columns.begin; x < columns.end; ++x)
        indices[y][x] = palette.count(colour_at(frame, left + x * grid.across, top + y * grid.down));
    }
  }

  [[nodiscard]] Bitmap bitmap_of(const std::array<bool, Palette::kMostColours>& is_ink) const {
    Bitmap bitmap;
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = columns.begin; x < columns.end; ++x)
        bitmap.rows[y] |= is_ink[indices[y][x]] ? Bitmap::bit_of(x) : 0;
    }
    return bitmap;
  }

  Range columns;
  Range rows;
  Palette palette;
  std::array<std::array<uint8_t, GlyphSize::kWidest>, GlyphSize::kTallest> indices{};
};

/// A text mode draws the line of a box through its ninth column too. A bar that stops short of that is a
/// hyphen, which some fonts draw so wide that their eight columns do not tell the two apart.
bool is_a_full_hyphen(const Frame& frame, const Grid& grid, int column, int row, const CellImage& image) {
  const int ninth = grid.left + column * grid.cell_width + grid.glyph.width * grid.across;
  if (grid.cell_width == grid.glyph.width * grid.across || ninth >= frame.width() ||
      as_lines(image.bitmap, grid.glyph) != U'─')
    return false;
  const int y = grid.lines_of(row).begin + image.bitmap.inked_rows().begin * grid.down;
  return colour_distance(colour_at(frame, ninth, y), image.paper) <= kLeastContrast;
}

}  // namespace

CellImage CellImage::inverted(GlyphSize size) const {
  return {bitmap.inverted(size), paper, ink, misfits, colours};
}

CellImage take_cell(const Frame& frame, const Grid& grid, int column, int row) {
  const IndexedCell cell(frame, grid, column, row);
  const auto entries = cell.palette.entries();
  if (entries.empty()) return {};
  const uint32_t paper = std::ranges::max(entries, {}, &Palette::Entry::count).colour;
  // Noise makes a few pixels too bright and many too dim, so the ink is the colour that has most contrast in
  // all.
  const uint32_t ink = std::ranges::max(entries, {}, [&](const Palette::Entry& entry) {
                         const int contrast = colour_distance(entry.colour, paper);
                         return contrast > kLeastContrast ? entry.count * contrast * contrast : 0;
                       }).colour;
  const int contrast = colour_distance(ink, paper);
  if (contrast <= kLeastContrast) return {{}, paper, paper, 0};

  CellImage image{{}, ink, paper, 0, static_cast<int>(entries.size())};
  std::array<bool, Palette::kMostColours> is_ink{};
  for (size_t index = 0; index < entries.size(); ++index) {
    const auto squares = [&](uint32_t other) {
      int sum = 0;
      for (const int shift : {0, 8, 16}) {
        const int apart =
            static_cast<int>(entries[index].colour >> shift & 0xff) - static_cast<int>(other >> shift & 0xff);
        sum += apart * apart;
      }
      return sum;
    };
    is_ink[index] = squares(ink) < squares(paper);
    if (3 * colour_distance(entries[index].colour, is_ink[index] ? ink : paper) > contrast)
      image.misfits += entries[index].count;
  }
  image.bitmap = cell.bitmap_of(is_ink);
  if (is_a_full_hyphen(frame, grid, column, row, image)) {
    for (uint16_t& line : image.bitmap.rows) line &= ~Bitmap::bit_of(grid.glyph.width - 1);
  }
  return image;
}

std::vector<CellImage> single_inks(const Frame& frame, const Grid& grid, int column, int row) {
  constexpr size_t kMostImages = 10;
  const IndexedCell cell(frame, grid, column, row);
  const auto entries = cell.palette.entries();
  std::vector by_count(entries.begin(), entries.end());
  std::ranges::sort(by_count, std::greater(), &Palette::Entry::count);
  std::vector<CellImage> images;
  std::vector<uint32_t> tried;
  for (const auto& [ink, count] : by_count) {
    const auto is_like_ink = [&, one = ink](uint32_t other) {
      return colour_distance(one, other) <= kLeastContrast / 3;
    };
    if (images.size() >= kMostImages || std::ranges::any_of(tried, is_like_ink)) continue;
    tried.push_back(ink);
    // A file has the ink to the bit, and a board only roughly.
    for (const int tolerance : {kLeastContrast / 3, kLeastContrast * 3 / 4}) {
      const auto is_paper = [&, one = ink](const Palette::Entry& entry) {
        return colour_distance(entry.colour, one) > tolerance;
      };
      std::array<bool, Palette::kMostColours> is_ink{};
      std::ranges::transform(entries, is_ink.begin(), std::not_fn(is_paper));
      if (const auto paper = std::ranges::find_if(by_count, is_paper); paper != by_count.end())
        images.push_back({cell.bitmap_of(is_ink), ink, paper->colour});
    }
  }
  return images;
}

RowOfCells state_of_row(const Frame& frame, const Grid& grid, int row) {
  // The beam draws a row of cells in well under this time, and takes far longer to come back.
  constexpr Duration kOnePass = 4ms;
  const Range lines = grid.lines_of(row).within({0, frame.height()});
  RowOfCells state{.is_outlined = true,
                   .outlined_at = lines.empty() ? std::nullopt : frame.rows[lines.begin].outlined_at};
  for (const RowState& line : std::span(frame.rows).subspan(lines.begin, lines.size())) {
    state.is_guess |= line.is_guess;
    state.is_awaited |= line.is_awaited;
    state.is_outlined &= line.outlined_at.has_value();
    state.changed_at = std::max(state.changed_at, line.changed_at);
    if (!line.outlined_at || !state.outlined_at ||
        std::chrono::abs(*line.outlined_at - *state.outlined_at) > kOnePass)
      state.outlined_at.reset();
  }
  return state;
}

bool ink_runs_on(const Frame& frame, const Grid& grid, int column, int row, const CellImage& image) {
  const int top = grid.top + row * grid.cell_height;
  for (const auto& [inside, outside] :
       {std::pair{0, top - 1}, {grid.glyph.height - 1, top + grid.cell_height}}) {
    for (int x = 0; x < grid.glyph.width && outside >= 0 && outside < frame.height(); ++x) {
      if (!image.bitmap.at(x, inside)) continue;
      const int at = std::clamp(grid.left + column * grid.cell_width + x * grid.across, 0, frame.width() - 1);
      if (colour_distance(colour_at(frame, at, outside), image.ink) <= kLeastContrast) return true;
    }
  }
  return false;
}

}  // namespace vgac::text
