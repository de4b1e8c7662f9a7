#pragma once

#include <map>

#include "text/fonts/font_library.hpp"

namespace vgac::text {

/// Where a font's letters stand in their cells, in pixels.
struct Proportions {
  /// From glyphs that are mostly letters and digits.
  static Proportions of(std::span<const Bitmap> glyphs);
  bool operator==(const Proportions&) const = default;

  /// The row below most letters.
  int baseline = 0;
  /// Of the capitals.
  int height = 1;
  int width = 1;
  /// Each row of the font is drawn twice.
  bool has_double_rows = false;
};

/// Compares a glyph of an unknown font with those of the fonts that we have.
class Likeness {
 public:
  explicit Likeness(const FontLibrary& library);

  /// For each character that is at all likely, how much the glyph speaks against it. That is a *cost*: the
  /// negative logarithm of a chance, so that costs add up.
  [[nodiscard]] std::map<char32_t, float> costs_of(const Bitmap& bitmap, const Proportions& font) const;

 private:
  /// The outline of the ink, as how much of it runs in each direction in each zone, and the ink's place.
  struct Shape {
    static constexpr int kAcross = 5;
    static constexpr int kDown = 6;
    static constexpr int kDirections = 8;

    Shape(Bitmap bitmap, const Proportions& font);
    [[nodiscard]] float cost_against(const Shape& other) const;

    std::array<int16_t, size_t{kAcross} * kDown * kDirections> outline{};
    /// As shares of a capital's size; the first two count from the baseline.
    float top;
    float bottom;
    float width;
  };

  std::vector<std::pair<char32_t, Shape>> models_;
};

}  // namespace vgac::text
