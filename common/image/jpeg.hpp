#pragma once

#include <string>

#include "image/image.hpp"

namespace vgac::image {

constexpr int kJpegQuality = 90;

/// With full-resolution chroma, because coloured text is one pixel thick.
std::string encode_jpeg(const Image& image);

}  // namespace vgac::image
