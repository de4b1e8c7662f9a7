// Fonts differ in size, proportions and the weight of their strokes, and so pixels are a poor thing to
// compare. The directions of the outline are much the same in all. But only size and height tell o from O,
// and a comma from an apostrophe, so those count too.
#include "text/naming/likeness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "text/unicode.hpp"

namespace vgac::text {
namespace {

/// The length that every outline is scaled to, as a vector.
constexpr float kUnit = 2048;

int commonest(const std::vector<int>& values) {
  return values.empty() ? 1 : std::ranges::max(values, {}, [&](int one) {
    return std::pair(std::ranges::count(values, one), one);
  });
}

bool has_double_rows(const Bitmap& bitmap) {
  const Range rows = bitmap.inked_rows();
  for (int y = rows.begin; y + 1 < rows.end; y += 2) {
    if (bitmap.rows[y] != bitmap.rows[y + 1]) return false;
  }
  return rows.size() % 2 == 0;
}

/// Firmware and consoles use little else. Any other character is named only by a glyph that we have.
bool is_usual(char32_t character) {
  return character < 0x100 || is_one_of(character, kBoxLines) || is_one_of(character, U"░▒▓▀▄▌▐■←↑→↓▲►▼◄•…");
}

/// Many fonts of video cards draw two characters of ASCII as others draw these rare ones.
char32_t as_meant(char32_t character) {
  return character == U'¦' ? U'|' : character == U'´' ? U'\'' : character;
}

}  // namespace

Proportions Proportions::of(std::span<const Bitmap> glyphs) {
  const auto measure = [&](const auto& wanted, const auto& value) {
    std::vector<int> values;
    for (const Bitmap& glyph : glyphs) {
      if (wanted(glyph)) values.push_back(value(glyph));
    }
    return values;
  };
  const auto bottom = [](const Bitmap& glyph) { return glyph.inked_rows().end; };
  const int baseline = commonest(measure([](const Bitmap&) { return true; }, bottom));
  const auto stands = [&](const Bitmap& glyph) { return bottom(glyph) == baseline; };
  std::vector<int> heights = measure(stands, [](const Bitmap& glyph) { return glyph.inked_rows().size(); });
  // The small letters may be the commonest, and a few glyphs are taller than the capitals.
  std::ranges::sort(heights, std::greater());
  heights.resize((2 * heights.size() + 4) / 5);
  return {baseline, commonest(heights),
          commonest(measure(stands, [](const Bitmap& glyph) { return glyph.inked_columns().size(); })),
          10 * std::ranges::count_if(glyphs, text::has_double_rows) > 9 * std::ssize(glyphs)};
}

Likeness::Shape::Shape(Bitmap bitmap, const Proportions& font)
    : top(static_cast<float>(font.baseline - bitmap.inked_rows().begin) / static_cast<float>(font.height)),
      bottom(static_cast<float>(font.baseline - bitmap.inked_rows().end) / static_cast<float>(font.height)),
      width(static_cast<float>(bitmap.inked_columns().size()) / static_cast<float>(font.width)) {
  const int step = font.has_double_rows ? 2 : 1;
  const int columns = bitmap.inked_columns().size();
  const int rows = (bitmap.inked_rows().size() + step - 1) / step;
  bitmap = bitmap.trimmed();
  const auto ink = [&](int x, int y) {
    return x >= 0 && x < columns && y >= 0 && y < rows && bitmap.at(x, y * step) ? 1 : 0;
  };
  // The zones cover the ink, but a dot or a bar is not stretched to fill them.
  const double across = std::max<double>(columns, 0.8 * font.width);
  const double down = std::max<double>(rows, 0.5 * font.height / step);
  std::array<double, std::tuple_size_v<decltype(outline)>> sums{};
  for (int y = 0; y <= rows; ++y) {
    for (int x = 0; x <= columns; ++x) {
      // At each corner where four pixels meet, the direction in which the ink grows.
      const int right = ink(x, y - 1) + ink(x, y) - ink(x - 1, y - 1) - ink(x - 1, y);
      const int below = ink(x - 1, y) + ink(x, y) - ink(x - 1, y - 1) - ink(x, y - 1);
      const double zone_x = ((x - columns / 2.0) / across + 0.5) * (kAcross - 1);
      const double zone_y = ((y - rows / 2.0) / down + 0.5) * (kDown - 1);
      const auto add = [&](double to_right, double to_below) {
        const double turn = std::atan2(to_below, to_right) / M_PI * kDirections / 2 + kDirections;
        const auto direction = static_cast<int>(std::lround(turn)) % kDirections;
        const double length = std::hypot(to_right, to_below);
        // It is shared among the zones that are near.
        constexpr double kReach = 1.2;
        for (int row = 0; row < kDown; ++row) {
          const double in_row = length * (kReach - std::abs(row - zone_y));
          for (int column = 0; column < kAcross && in_row > 0; ++column)
            sums[(row * kAcross + column) * kDirections + direction] +=
                in_row * std::max(0.0, kReach - std::abs(column - zone_x));
        }
      };
      if (right != 0 || below != 0) {
        add(right, below);
      } else if (ink(x, y) != ink(x - 1, y)) {
        // Two pixels touch at their corners, as in a thin slanting stroke, which has an outline on both
        // sides.
        const int slant = ink(x, y) == 1 ? -1 : 1;
        add(1, slant);
        add(-1, -slant);
      }
    }
  }
  const double total = std::max(std::accumulate(sums.begin(), sums.end(), 0.0), 1.0);
  std::ranges::transform(sums, outline.begin(),
                         [&](double sum) { return static_cast<int16_t>(kUnit * std::sqrt(sum / total)); });
}

float Likeness::Shape::cost_against(const Shape& other) const {
  // These make a cost of about 3 for two drawings of one character, and of 15 or more for most other pairs.
  constexpr float kForOutlines = 65;
  constexpr float kForHeights = 60;
  constexpr float kForWidths = 8;
  const int overlap = std::inner_product(outline.begin(), outline.end(), other.outline.begin(), 0);
  const auto squared = [](float apart) { return apart * apart; };
  return kForOutlines * (1 - static_cast<float>(overlap) / kUnit / kUnit) +
         kForHeights * (squared(top - other.top) + squared(bottom - other.bottom)) +
         kForWidths * squared(width - other.width);
}

Likeness::Likeness(const FontLibrary& library) {
  std::set<Bitmap> seen;
  for (const FontLibrary::Face& face : library.faces()) {
    if (!face.is_complete) continue;
    std::vector<Bitmap> letters;
    for (const Glyph& glyph : face.glyphs) {
      if (is_alphanumeric(glyph.character)) letters.push_back(glyph.bitmap);
    }
    const Proportions font = Proportions::of(letters);
    for (const Glyph& glyph : face.glyphs) {
      if (is_usual(glyph.character) && seen.insert(glyph.bitmap).second)
        models_.emplace_back(as_meant(glyph.character), Shape(glyph.bitmap, font));
    }
  }
}

std::map<char32_t, float> Likeness::costs_of(const Bitmap& bitmap, const Proportions& font) const {
  constexpr float kOutOfTheQuestion = 18;
  const Shape shape(bitmap, font);
  std::vector<float> all(models_.size());
  std::ranges::transform(models_, all.begin(),
                         [&](const auto& model) { return shape.cost_against(model.second); });
  const float limit = all.empty() ? 0 : std::ranges::min(all) + kOutOfTheQuestion;
  std::map<char32_t, float> least;
  for (size_t index = 0; index < all.size(); ++index) {
    if (all[index] > limit) continue;
    float& known = least.emplace(models_[index].first, all[index]).first->second;
    known = std::min(known, all[index]);
  }
  return least;
}

}  // namespace vgac::text
