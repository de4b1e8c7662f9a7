#pragma once

#include "libvgac/base/range.hpp"
#include "libvgac/pixels/frame.hpp"
#include "libvgac/pixels/kernels.hpp"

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
  explicit Scaler(const VideoFormat& format, const Kernels& kernels = simd_kernels());

  /// Redraws what differs from the last frame; returns false if nothing did.
  bool draw(const Frame& frame);
  [[nodiscard]] std::span<const uint8_t> yuyv() const { return yuyv_; }
  [[nodiscard]] const VideoFormat& format() const { return format_; }

 private:
  /// The source indices that one output covers.
  struct Coverage {
    int first = 0;
    std::vector<uint16_t> weights;
  };
  struct TapPlan {
    std::vector<Tap> taps;
    size_t depth = 0;
  };

  static std::vector<Coverage> cover(int sources, int outputs);
  static TapPlan plan_taps(int sources, int outputs);
  void lay_out(const Frame& frame);
  const uint8_t* scaled_row(const Frame& frame, int y);

  VideoFormat format_;
  const Kernels& kernels_;
  YuvWeights weights_;
  std::vector<uint8_t> yuyv_;

  int source_width_ = 0;
  double source_aspect_ = 0;
  std::vector<uint64_t> stamps_;
  Range columns_;
  Range rows_;
  TapPlan luma_taps_;
  TapPlan chroma_taps_;
  std::vector<Coverage> row_coverage_;
  Planes source_yuv_{0, 0};
  Planes scaled_yuv_{0, 0};
  /// The last few source rows, scaled across; row y lives in slot y modulo their number.
  std::vector<std::vector<uint8_t>> recent_rows_;
  std::vector<int> recent_numbers_;
  std::vector<const uint8_t*> blended_rows_;
};

}  // namespace vgac
