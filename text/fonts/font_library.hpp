#pragma once

#include <optional>
#include <span>
#include <unordered_map>

#include "text/fonts/font.hpp"

namespace vgac::text {

/// All the fonts that we know, indexed by what their glyphs look like.
class FontLibrary {
 public:
  /// A font. Debian has each console font in a dozen selections of characters, which are one face here.
  struct Face {
    /// The glyph that is exactly this, if there is one.
    [[nodiscard]] const Glyph* find(const Bitmap& bitmap) const;

    std::string name;
    GlyphSize size;
    /// In the order of their bitmaps.
    std::vector<Glyph> glyphs;
    /// It has all of ASCII, so a shape that is nearly one of its glyphs is not some other that it lacks.
    bool is_complete = false;
    /// The user has supplied or taught it, so its glyphs mean what it says on any screen.
    bool is_own = false;
  };

  /// Where the ink of a letter lies in its cell.
  struct Placing {
    uint16_t face = 0;
    uint8_t left = 0;
    uint8_t top = 0;
  };

  /// A font that has the name or the letters of a face adds the glyphs that the face lacks.
  void add(const Font& font, bool is_own = false);

  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  /// The letters and digits whose ink has this shape.
  [[nodiscard]] std::span<const Placing> letters_like(const Bitmap& trimmed) const;
  /// The characters that the faces of this size draw with this very glyph.
  [[nodiscard]] std::u32string names_of(GlyphSize size, const Bitmap& bitmap) const;
  /// The same for the first of the user's own faces that has it.
  [[nodiscard]] std::optional<char32_t> own_name_of(GlyphSize size, const Bitmap& bitmap) const;

 private:
  size_t face_for(const Font& font);

  std::vector<Face> faces_;
  std::unordered_map<uint64_t, std::vector<Placing>> placings_;
};

}  // namespace vgac::text
