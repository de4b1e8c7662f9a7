#include "text/fonts/matcher.hpp"

#include <algorithm>

#include "text/unicode.hpp"

namespace vgac::text {

std::optional<char32_t> as_lines(const Bitmap& bitmap, GlyphSize size) {
  const uint16_t up = bitmap.rows[0];
  const uint16_t down = bitmap.rows[size.height - 1];
  const uint16_t stem = up | down;
  const uint16_t first = Bitmap::bit_of(0);
  const uint16_t last = Bitmap::bit_of(size.width - 1);
  Range bar;
  uint16_t across = 0;
  for (int y = 0; y < size.height; ++y) {
    if ((bitmap.rows[y] & ~stem) != 0) bar.include(y);
    across |= bitmap.rows[y];
  }
  const bool is_central = bar.empty() || (4 * bar.begin > size.height && 4 * bar.end < 3 * size.height);
  if (!is_central || bar.size() > 2 || std::popcount(stem) > 2 || (stem & (first | last)) != 0)
    return std::nullopt;
  for (int y = 0; y < size.height; ++y) {
    if (bitmap.rows[y] != (bar.contains(y) ? across : y < bar.begin || bar.empty() ? up : down))
      return std::nullopt;
  }
  // By arms: 1 up, 2 down, 4 left, 8 right.
  constexpr std::u32string_view kByArms = U"   │ ┘┐┤ └┌├─┴┬┼";
  const char32_t character = kByArms[(up != 0 ? 1 : 0) | (down != 0 ? 2 : 0) |
                                     ((across & first) != 0 ? 4 : 0) | ((across & last) != 0 ? 8 : 0)];
  return character == ' ' ? std::nullopt : std::optional(character);
}

std::optional<char32_t> nearly(const Bitmap& bitmap, GlyphSize size, std::span<const Glyph> glyphs,
                               bool is_noisy) {
  // Rare characters are often near common ones, as an accented letter is. So they need to be nearer to win.
  constexpr int kHandicap = 2;
  const auto handicap = [](char32_t character) { return character < 0x80 ? 0 : kHandicap; };
  std::pair<int, char32_t> best{bitmap.ink(), ' '};
  int best_ink = 0;
  int second = size.width * size.height;
  for (const Glyph& glyph : glyphs) {
    const std::pair tried{glyph.bitmap.distance_to(bitmap) + handicap(glyph.character), glyph.character};
    if (tried.second != best.second) second = std::min(second, std::max(tried.first, best.first));
    if (tried < best) best_ink = glyph.bitmap.ink();
    best = std::min(best, tried);
  }
  const int distance = best.first - handicap(best.second);
  // In another font, a pixel or two more make these a zero, a comma and a semicolon.
  const bool may_be_another = !is_noisy && is_one_of(best.second, U"O.:") && bitmap.ink() > best_ink;
  return distance <= std::max(2, size.width * size.height / (is_noisy ? 32 : 64)) &&
                 second > best.first + distance / 2 && !may_be_another
             ? std::optional(best.second)
             : std::nullopt;
}

std::u32string under_a_cursor(const Bitmap& bitmap, GlyphSize size, std::span<const Glyph> glyphs) {
  // A cursor is a bar across the whole cell, in its lowest quarter. Some consoles draw it over the glyph, and
  // others invert what lies under it.
  std::u32string possible;
  Range bar;
  for (int y = size.height * 3 / 4; y < size.height; ++y) {
    if (std::popcount(bitmap.rows[y]) * 4 >= size.width) bar.include(y);
  }
  const uint16_t full = Bitmap::full_row(size.width);
  const auto consider = [&](const Glyph& glyph) {
    Range differing;
    for (int y = 0; y < size.height; ++y) {
      if (glyph.bitmap.rows[y] == bitmap.rows[y]) continue;
      if (!bar.contains(y) || (bitmap.rows[y] != full && bitmap.rows[y] != (glyph.bitmap.rows[y] ^ full)))
        return;
      differing.include(y);
    }
    if (!differing.empty() && possible.find(glyph.character) == std::u32string::npos)
      possible += glyph.character;
  };
  if (bar.empty()) return possible;
  consider({' ', {}});
  for (const Glyph& glyph : glyphs) consider(glyph);
  return possible;
}

}  // namespace vgac::text
