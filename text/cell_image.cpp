#include "text/cell_image.hpp"

#include <algorithm>
#include <cstdlib>
#include <span>

namespace vgac::text {
namespace {

/// Half the step between two text levels. Anything less is noise.
constexpr int kLeastContrast = 42;

uint32_t colour_at(const Frame& frame, int x, int y) {
  return frame.pixels.row(y, 0)[x] << 16 | frame.pixels.row(y, 1)[x] << 8 | frame.pixels.row(y, 2)[x];
}

/// A cell's colours, and how often each occurs. Beyond a few, a new colour counts for the nearest.
class Palette {
 public:
  struct Entry {
    uint32_t colour = 0;
    int count = 0;
  };

  uint8_t count(uint32_t colour) {
    if (entries_[last_].colour != colour || size_ == 0) {
      last_ = static_cast<size_t>(std::ranges::find(entries(), colour, &Entry::colour) - entries().begin());
      if (last_ == entries_.size()) {
        last_ = std::ranges::min_element(
                    entries_, {}, [&](const Entry& one) { return colour_distance(one.colour, colour); }) -
                entries_.begin();
      } else if (last_ == size_) {
        entries_[size_++].colour = colour;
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

}  // namespace

int colour_distance(uint32_t one, uint32_t other) {
  const auto in = [&](int shift) {
    return std::abs(static_cast<int>(one >> shift & 0xff) - static_cast<int>(other >> shift & 0xff));
  };
  return std::max({in(0), in(8), in(16)});
}

CellImage CellImage::inverted(GlyphSize size) const { return {bitmap.inverted(size), paper, ink, misfits}; }

CellImage take_cell(const Frame& frame, const Grid& grid, int column, int row) {
  const int left = grid.left + column * grid.cell_width;
  const int top = grid.top + row * grid.cell_height;
  // What the frame has cut off is taken for paper.
  const auto inside = [](int first, int step, int count, int length) {
    return Range{first < 0 ? (step - 1 - first) / step : 0,
                 std::min(count, (length - first + step - 1) / step)};
  };
  const Range columns = inside(left, grid.across, grid.glyph.width, frame.width());
  const Range rows = inside(top, grid.down, grid.glyph.height, frame.height());
  Palette palette;
  std::array<std::array<uint8_t, GlyphSize::kWidest>, GlyphSize::kTallest> indices;
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int x = columns.begin; x < columns.end; ++x)
      indices[y][x] = palette.count(colour_at(frame, left + x * grid.across, top + y * grid.down));
  }
  const auto entries = palette.entries();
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

  CellImage image{{}, ink, paper, 0};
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
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int x = columns.begin; x < columns.end; ++x)
      image.bitmap.rows[y] |= is_ink[indices[y][x]] ? Bitmap::bit_of(x) : 0;
  }
  return image;
}

bool holds_guesses(const Frame& frame, const Grid& grid, int row) {
  const int top = grid.top + row * grid.cell_height;
  const Range lines = Range{top, top + grid.cell_height}.within({0, frame.height()});
  return std::ranges::any_of(std::span(frame.rows).subspan(lines.begin, lines.size()), &RowState::is_guess);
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
