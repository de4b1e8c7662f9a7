#pragma once

#include <string_view>

#include "image/image.hpp"

namespace vgac::image {

/// The size of a character's cell at scale 1.
constexpr int kCellWidth = 6;
constexpr int kCellHeight = 11;

/// Draws one line of ASCII in a built-in font; any other byte shows as '?'.
void draw_text(Image& image, int left, int top, std::string_view text, Colour colour, int scale = 1);

}  // namespace vgac::image
