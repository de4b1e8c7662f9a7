#pragma once

#include "image/image.hpp"
#include "libvgac/pixels/frame.hpp"

namespace vgac::image {

Image to_image(const Frame& frame);
Frame to_frame(const Image& image);

}  // namespace vgac::image
