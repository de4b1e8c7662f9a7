#include "image/image.hpp"

#include <algorithm>

namespace vgac::image {

void Image::fill(int left, int top, int width, int height, Colour colour) {
  for (int y = std::max(top, 0); y < std::min(top + height, height_); ++y) {
    for (int x = std::max(left, 0); x < std::min(left + width, width_); ++x) row(y)[x] = colour;
  }
}

Image Image::stretched(int width, int height) const {
  Image result(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) result.row(y)[x] = at(x * width_ / width, y * height_ / height);
  }
  return result;
}

}  // namespace vgac::image
