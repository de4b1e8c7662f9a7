#pragma once

#include <optional>
#include <span>
#include <string>

#include "text/fonts/font.hpp"

/// The ways in which a bitmap that is no known glyph may still be read.
namespace vgac::text {

/// Lines look much the same in every font: thin arms from one crossing to the cell's borders.
std::optional<char32_t> as_lines(const Bitmap& bitmap, GlyphSize size);
/// The one glyph, or the space, that this is but for a pixel or two, or a few more if the screen is known to
/// be noisy.
std::optional<char32_t> nearly(const Bitmap& bitmap, GlyphSize size, std::span<const Glyph> glyphs,
                               bool is_noisy);
/// The characters that the cell could hold if its lowest rows are covered by a cursor.
std::u32string under_a_cursor(const Bitmap& bitmap, GlyphSize size, std::span<const Glyph> glyphs);

}  // namespace vgac::text
