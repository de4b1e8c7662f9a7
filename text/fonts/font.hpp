#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "text/bitmap.hpp"

namespace vgac::text {

struct Glyph {
  bool operator==(const Glyph&) const = default;

  char32_t character = 0;
  Bitmap bitmap;
};

struct Font {
  static constexpr size_t kLargestFile = 8 << 20;
  static constexpr size_t kMostGlyphs = 4096;

  std::string name;
  GlyphSize size;
  std::vector<Glyph> glyphs;
};

/// The fonts in a PSF console font, a GRUB PF2 font or a VGA BIOS image. Throws InputError.
std::vector<Font> parse_fonts(std::string_view file, const std::string& name);
/// In version 2 of PSF, with a Unicode table.
std::string encode_psf(const Font& font);

}  // namespace vgac::text
