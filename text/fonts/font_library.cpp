#include "text/fonts/font_library.hpp"

#include <algorithm>
#include <bitset>

#include "text/unicode.hpp"

namespace vgac::text {
namespace {

/// A cursor on an empty cell looks like one of these bars.
bool is_like_a_cursor(char32_t character) { return character >= U'▁' && character <= U'▃'; }

bool has_all_of_ascii(const std::vector<Glyph>& glyphs) {
  std::bitset<128> present;
  for (const Glyph& glyph : glyphs)
    present[glyph.character % 128] = present[glyph.character % 128] || glyph.character < 128;
  // The space has no ink, and a small font may draw a few characters alike.
  return present.count() >= 90;
}

}  // namespace

const Glyph* FontLibrary::Face::find(const Bitmap& bitmap) const {
  const auto found = std::ranges::lower_bound(glyphs, bitmap, {}, &Glyph::bitmap);
  return found != glyphs.end() && found->bitmap == bitmap ? &*found : nullptr;
}

size_t FontLibrary::face_for(const Font& font) {
  for (size_t index = 0; index < faces_.size(); ++index) {
    const Face& face = faces_[index];
    const auto is_shared = [&](const Glyph& glyph) {
      if (!is_alphanumeric(glyph.character)) return true;
      const Glyph* same = face.find(glyph.bitmap);
      return same != nullptr && same->character < 0x80;
    };
    if (face.size == font.size &&
        (face.name == font.name ||
         (face.is_complete && has_all_of_ascii(font.glyphs) && std::ranges::all_of(font.glyphs, is_shared))))
      return index;
  }
  faces_.push_back({font.name, font.size, {}});
  return faces_.size() - 1;
}

void FontLibrary::add(const Font& font, bool is_own) {
  const size_t index = face_for(font);
  Face& face = faces_[index];
  face.is_own |= is_own;
  std::vector<Glyph> fresh;
  for (const Glyph& glyph : font.glyphs) {
    if (face.find(glyph.bitmap) != nullptr || face.glyphs.size() + fresh.size() >= Font::kMostGlyphs)
      continue;
    // A cell that is all ink is a space in another colour.
    if (glyph.bitmap == Bitmap() || glyph.bitmap == Bitmap().inverted(font.size) ||
        is_like_a_cursor(glyph.character))
      continue;
    fresh.push_back(glyph);
    if (is_alphanumeric(glyph.character))
      placings_[glyph.bitmap.trimmed().hash()].push_back(
          {static_cast<uint16_t>(index), static_cast<uint8_t>(glyph.bitmap.inked_columns().begin),
           static_cast<uint8_t>(glyph.bitmap.inked_rows().begin)});
  }
  if (fresh.empty()) return;
  face.glyphs.insert(face.glyphs.end(), fresh.begin(), fresh.end());
  std::ranges::sort(face.glyphs, [](const Glyph& one, const Glyph& other) {
    return one.bitmap != other.bitmap ? one.bitmap < other.bitmap
                                      : is_likelier(one.character, other.character);
  });
  const auto repeated = std::ranges::unique(face.glyphs, {}, &Glyph::bitmap);
  face.glyphs.erase(repeated.begin(), repeated.end());
  face.glyphs.shrink_to_fit();
  face.is_complete = has_all_of_ascii(face.glyphs);
}

std::span<const FontLibrary::Placing> FontLibrary::letters_like(const Bitmap& trimmed) const {
  const auto found = placings_.find(trimmed.hash());
  return found == placings_.end() ? std::span<const Placing>() : found->second;
}

std::u32string FontLibrary::names_of(GlyphSize size, const Bitmap& bitmap) const {
  std::u32string names;
  for (const Face& face : faces_) {
    const Glyph* glyph = face.size == size ? face.find(bitmap) : nullptr;
    if (glyph != nullptr && !is_one_of(glyph->character, names)) names += glyph->character;
  }
  return names;
}

std::optional<char32_t> FontLibrary::own_name_of(GlyphSize size, const Bitmap& bitmap) const {
  for (const Face& face : faces_) {
    if (const Glyph* glyph = face.is_own && face.size == size ? face.find(bitmap) : nullptr)
      return glyph->character;
  }
  return std::nullopt;
}

}  // namespace vgac::text
