#include "text/matcher.hpp"

#include <algorithm>

namespace vgac::text {
namespace {

/// Lines look much the same in every font, so they can be read in one that we lack: thin arms from one
/// crossing to the cell's borders.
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

}  // namespace

Matcher::Matcher(const FontLibrary& library, const Setting& setting)
    : library_(library),
      face_(setting.face ? &library.faces()[*setting.face] : nullptr),
      size_(setting.grid.glyph) {}

std::optional<char32_t> Matcher::exactly(const Bitmap& bitmap) const {
  const Glyph* glyph = face_ != nullptr ? face_->find(bitmap) : nullptr;
  return glyph != nullptr ? std::optional(glyph->character) : std::nullopt;
}

std::optional<char32_t> Matcher::nearly(const Bitmap& bitmap) const {
  // Rare characters are often near common ones, as an accented letter is. So they need to be nearer to win.
  constexpr int kHandicap = 2;
  const auto handicap = [](char32_t character) { return character < 0x80 ? 0 : kHandicap; };
  std::pair<int, char32_t> best{bitmap.ink(), ' '};
  int second = size_.width * size_.height;
  for (const Glyph& glyph : face_ != nullptr ? std::span(face_->glyphs) : std::span<const Glyph>()) {
    const std::pair tried{glyph.bitmap.distance_to(bitmap) + handicap(glyph.character), glyph.character};
    if (tried.second != best.second) second = std::min(second, std::max(tried.first, best.first));
    best = std::min(best, tried);
  }
  const int distance = best.first - handicap(best.second);
  const int allowed =
      face_ != nullptr && face_->is_complete ? std::max(2, size_.width * size_.height / 32) : 1;
  return distance <= allowed && second > best.first + distance / 2 ? std::optional(best.second)
                                                                   : std::nullopt;
}

Matcher::Match Matcher::work_out(const Bitmap& bitmap) const {
  const Bitmap inverse = bitmap.inverted(size_);
  if (const auto character = exactly(bitmap)) return {*character, true, false};
  if (const auto character = exactly(inverse)) return {*character, true, true};
  if (!under_a_cursor(bitmap).empty()) return {};
  // A font may take some glyphs from another. But noise can turn a letter into some rare one of another
  // script.
  const auto is_common = [](char32_t one) { return one < 0x100 || (one >= U'─' && one <= U'▓'); };
  if (const auto character = library_.agreed_name(size_, bitmap);
      character && (is_common(*character) || !nearly(bitmap)))
    return {*character, true, false};
  if (const auto character = as_lines(bitmap, size_)) return {*character, true, false};
  if (const auto character = nearly(bitmap)) return {*character, false, false};
  if (const auto character = nearly(inverse); character && *character != ' ')
    return {*character, false, true};
  return {};
}

Matcher::Match Matcher::match(const Bitmap& bitmap) {
  if (bitmap == Bitmap()) return {' ', true, false};
  // Noise and photographs bring new bitmaps without end.
  constexpr size_t kMostRemembered = 4000;
  if (seen_.size() > kMostRemembered) seen_.clear();
  const auto [known, is_new] = seen_.try_emplace(bitmap);
  if (is_new) known->second = work_out(bitmap);
  return known->second;
}

std::u32string Matcher::under_a_cursor(const Bitmap& bitmap) const {
  // A cursor is a bar across the whole cell, in its lowest quarter. Some consoles draw it over the glyph, and
  // others invert what lies under it.
  std::u32string possible;
  Range bar;
  for (int y = size_.height * 3 / 4; y < size_.height; ++y) {
    if (std::popcount(bitmap.rows[y]) * 4 >= size_.width) bar.include(y);
  }
  const uint16_t full = Bitmap::full_row(size_.width);
  const auto consider = [&](const Glyph& glyph) {
    Range differing;
    for (int y = 0; y < size_.height; ++y) {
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
  for (const Glyph& glyph : face_ != nullptr ? std::span(face_->glyphs) : std::span<const Glyph>())
    consider(glyph);
  return possible;
}

}  // namespace vgac::text
