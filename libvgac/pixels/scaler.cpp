#include "libvgac/pixels/scaler.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "libvgac/base/range.hpp"
#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

YuvWeights weights_of(ColourMatrix matrix) {
  // Each chroma row sums to zero, so that greys have no tint.
  if (matrix == ColourMatrix::kBt709)
    return {{{47, 157, 16, 16}, {-26, -86, 112, 128}, {112, -102, -10, 128}}};
  return {{{66, 129, 25, 16}, {-38, -74, 112, 128}, {112, -94, -18, 128}}};
}

std::pair<int, int> shown_size(const Frame& frame, const VideoFormat& format) {
  const int across = format.width / frame.width();
  const int down = format.height / frame.height();
  if (format.scaling == Scaling::kInteger && across > 0 && down > 0) {
    // The largest factor that fits, and for the other direction the one that best keeps the shape.
    const double tallness = frame.width() / frame.aspect / frame.height();
    const int x_factor = std::clamp(static_cast<int>(std::lround(down / tallness)), 1, across);
    const int y_factor = std::clamp(static_cast<int>(std::lround(x_factor * tallness)), 1, down);
    return {(frame.width() * x_factor + 1) / 2 * 2, frame.height() * y_factor};
  }
  return {std::clamp(2 * static_cast<int>(std::lround(format.height * frame.aspect / 2)), 2, format.width),
          std::clamp(static_cast<int>(std::lround(format.width / frame.aspect)), 1, format.height)};
}

}  // namespace

class ScalerCore {
 public:
  ScalerCore(const VideoFormat& format, const Kernels& kernels);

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

ScalerCore::ScalerCore(const VideoFormat& format, const Kernels& kernels)
    : format_(format), kernels_(kernels), weights_(weights_of(format.matrix)), yuyv_(format.frame_bytes()) {}

std::vector<ScalerCore::Coverage> ScalerCore::cover(int sources, int outputs) {
  std::vector<Coverage> coverage(outputs);
  for (long output = 0; output < outputs; ++output) {
    // In units of 1/outputs of a source. Rounding the running total keeps the weights' sum at 256.
    const long begin = output * sources;
    const long end = begin + sources;
    coverage[output].first = static_cast<int>(begin / outputs);
    long given = 0;
    for (long source = begin / outputs; source * outputs < end; ++source) {
      const long total = ((std::min(end, (source + 1) * outputs) - begin) * 256 + sources / 2) / sources;
      coverage[output].weights.push_back(static_cast<uint16_t>(total - given));
      given = total;
    }
  }
  return coverage;
}

ScalerCore::TapPlan ScalerCore::plan_taps(int sources, int outputs) {
  const std::vector<Coverage> coverage = cover(sources, outputs);
  std::vector<std::vector<Tap>> blocks((outputs + 7) / 8);
  Tap unused{};
  for (size_t lane = 0; lane < 8; ++lane) unused.picks[2 * lane + 1] = 0x80;
  TapPlan plan;
  for (size_t output = 0; output < coverage.size(); ++output) {
    std::vector<Tap>& block = blocks[output / 8];
    const size_t lane = output % 8;
    auto source = static_cast<uint32_t>(coverage[output].first);
    for (const uint16_t weight : coverage[output].weights) {
      auto tap = std::ranges::find_if(
          block, [&](const Tap& open) { return open.weights[lane] == 0 && source - open.window < 16; });
      if (tap == block.end()) {
        tap = block.insert(tap, unused);
        tap->window = static_cast<uint32_t>(coverage[output].first);
        if (source - tap->window >= 16) tap->window = source;
      }
      tap->picks[2 * lane] = static_cast<uint8_t>(source++ - tap->window);
      tap->weights[lane] = weight;
    }
    plan.depth = std::max(plan.depth, block.size());
  }
  for (std::vector<Tap>& block : blocks) {
    block.resize(plan.depth, unused);
    plan.taps.insert(plan.taps.end(), block.begin(), block.end());
  }
  return plan;
}

void ScalerCore::lay_out(const Frame& frame) {
  source_width_ = frame.width();
  source_aspect_ = frame.aspect;
  stamps_.assign(frame.height(), 0);
  const auto [width, height] = shown_size(frame, format_);
  const int left = (format_.width - width) / 4 * 2;
  const int top = (format_.height - height) / 2;
  columns_ = {left, left + width};
  rows_ = {top, top + height};
  luma_taps_ = plan_taps(frame.width(), width);
  chroma_taps_ = plan_taps(frame.width(), width / 2);
  row_coverage_ = cover(frame.height(), height);
  source_yuv_ = Planes(frame.width(), 1);
  scaled_yuv_ = Planes(width, 1);
  recent_rows_.assign(frame.height() / height + 2, std::vector<uint8_t>(2 * width + kRowSlack));
  for (size_t i = 0; i < yuyv_.size(); ++i) yuyv_[i] = i % 2 == 0 ? 16 : 128;
}

const uint8_t* ScalerCore::scaled_row(const Frame& frame, int y) {
  const size_t slot = y % recent_rows_.size();
  uint8_t* row = recent_rows_[slot].data();
  if (std::exchange(recent_numbers_[slot], y) == y) return row;
  const auto planes = [](auto& image, int number) {
    return std::array{image.row(number, 0), image.row(number, 1), image.row(number, 2)};
  };
  const auto rgb = planes(frame.pixels, y);
  const auto width = static_cast<size_t>(columns_.size());
  // On a console many rows are like the one above, and many are grey. Comparing costs far less than scaling.
  const size_t slot_above = (slot + recent_rows_.size() - 1) % recent_rows_.size();
  if (y > 0 && recent_numbers_[slot_above] == y - 1 &&
      std::memcmp(rgb[0], frame.pixels.row(y - 1, 0), frame.pixels.row_bytes()) == 0) {
    std::memcpy(row, recent_rows_[slot_above].data(), 2 * width);
    return row;
  }
  const bool is_grey =
      std::memcmp(rgb[0], rgb[1], frame.width()) == 0 && std::memcmp(rgb[0], rgb[2], frame.width()) == 0;
  const auto source = planes(source_yuv_, 0);
  const auto scaled = planes(scaled_yuv_, 0);
  kernels_.to_yuv(rgb, weights_, frame.width(), source);
  kernels_.resample(source[0], luma_taps_.taps.data(), luma_taps_.depth, width, scaled[0]);
  for (const int plane : {1, 2}) {
    if (is_grey)
      std::memset(scaled[plane], 128, width / 2);
    else
      kernels_.resample(source[plane], chroma_taps_.taps.data(), chroma_taps_.depth, width / 2,
                        scaled[plane]);
  }
  kernels_.to_yuyv({scaled[0], scaled[1], scaled[2]}, width / 2, row);
  return row;
}

bool ScalerCore::draw(const Frame& frame) {
  if (frame.width() != source_width_ || frame.stamps.size() != stamps_.size() ||
      frame.aspect != source_aspect_)
    lay_out(frame);
  if (frame.stamps == stamps_) return false;
  recent_numbers_.assign(recent_rows_.size(), -1);
  const size_t bytes = size_t{2} * columns_.size();
  for (int y = 0; y < rows_.size(); ++y) {
    const auto& [first, weights] = row_coverage_[y];
    const int end = first + static_cast<int>(weights.size());
    if (std::equal(stamps_.begin() + first, stamps_.begin() + end, frame.stamps.begin() + first)) continue;
    blended_rows_.clear();
    for (int source = first; source < end; ++source) blended_rows_.push_back(scaled_row(frame, source));
    uint8_t* target =
        yuyv_.data() + (static_cast<size_t>(rows_.begin + y) * format_.width + columns_.begin) * 2;
    if (weights.size() == 1) {
      std::memcpy(target, blended_rows_[0], bytes);
    } else {
      kernels_.blend(blended_rows_, weights.data(), bytes, target);
    }
  }
  stamps_ = frame.stamps;
  return true;
}

Scaler::Scaler(const VideoFormat& format) : Scaler(format, simd_kernels()) {}
Scaler::Scaler(const VideoFormat& format, const Kernels& kernels)
    : core_(std::make_unique<ScalerCore>(format, kernels)) {}
Scaler::Scaler(Scaler&& other) noexcept = default;
Scaler& Scaler::operator=(Scaler&& other) noexcept = default;
Scaler::~Scaler() = default;

bool Scaler::draw(const Frame& frame) { return core_->draw(frame); }
std::span<const uint8_t> Scaler::yuyv() const { return core_->yuyv(); }
const VideoFormat& Scaler::format() const { return core_->format(); }

}  // namespace vgac
