#pragma once

#include "libvgac/pixels/frame.hpp"
#include "text/fonts/font_library.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// A screen as rows of glyphs, from which a font can be taught.
struct Specimen {
  /// `screen` is what was read from `frame`.
  Specimen(const Frame& frame, const Screen& screen);

  /// The font in which the screen says `text`. Spaces and empty lines do not count. Throws InputError.
  [[nodiscard]] Font font_for(std::u32string_view text, const std::string& name) const;

  GlyphSize size;
  std::vector<std::vector<Glyph>> rows;
};

}  // namespace vgac::text
