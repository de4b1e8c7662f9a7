#pragma once

#include <memory>
#include <span>

#include "libvgac/pixels/frame.hpp"

namespace vgac {
struct Kernels;
class ScalerCore;
}  // namespace vgac

#pragma GCC visibility push(default)
namespace vgac {

enum class Scaling : uint8_t {
  /// As large as fits, in the shape that a monitor would show.
  kFit,
  /// Whole multiples of the source's pixels, where the source fits at all.
  kInteger,
};

enum class ColourMatrix : uint8_t { kBt601, kBt709 };

/// Limited-range YUYV of a fixed size. The width is even.
struct VideoFormat {
  int width = 1280;
  int height = 960;
  Scaling scaling = Scaling::kFit;
  ColourMatrix matrix = ColourMatrix::kBt601;

  [[nodiscard]] size_t frame_bytes() const { return size_t{2} * width * height; }
};

/// Keeps a YUYV image of the latest frame. Each output pixel is the mean of the source area it covers, so
/// only the one pixel on a boundary is blended, and text stays sharp and even.
class Scaler {
 public:
  explicit Scaler(const VideoFormat& format);
  /// For the tests, which compare the SIMD kernels with the plain ones.
  Scaler(const VideoFormat& format, const Kernels& kernels);
  Scaler(Scaler&& other) noexcept;
  Scaler& operator=(Scaler&& other) noexcept;
  ~Scaler();

  /// Redraws what differs from the last frame; returns false if nothing did.
  bool draw(const Frame& frame);
  [[nodiscard]] std::span<const uint8_t> yuyv() const;
  [[nodiscard]] const VideoFormat& format() const;

 private:
  std::unique_ptr<ScalerCore> core_;
};

}  // namespace vgac
#pragma GCC visibility pop
