#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace vgac::image {

/// 0xRRGGBB.
using Colour = uint32_t;

constexpr Colour rgb(int red, int green, int blue) {
  return static_cast<Colour>(red << 16 | green << 8 | blue);
}
/// 0 is red, 1 green, 2 blue.
constexpr int channel_of(Colour colour, int channel) {
  return static_cast<int>(colour >> (16 - 8 * channel) & 0xff);
}

class Image {
 public:
  Image(int width, int height, Colour fill = 0)
      : width_(width), height_(height), pixels_(static_cast<size_t>(width) * height, fill) {}

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] std::span<Colour> row(int y) {
    return std::span(pixels_).subspan(static_cast<size_t>(y) * width_, width_);
  }
  [[nodiscard]] std::span<const Colour> row(int y) const {
    return std::span(pixels_).subspan(static_cast<size_t>(y) * width_, width_);
  }
  [[nodiscard]] Colour at(int x, int y) const { return row(y)[x]; }

  /// Clipped to the image.
  void fill(int left, int top, int width, int height, Colour colour);
  /// Each pixel from the nearest one, as a video card doubles pixels and lines.
  [[nodiscard]] Image stretched(int width, int height) const;
  bool operator==(const Image&) const = default;

 private:
  int width_;
  int height_;
  std::vector<Colour> pixels_;
};

}  // namespace vgac::image
