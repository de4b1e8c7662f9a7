#include "sim/analog.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace vgac::sim {
namespace {

constexpr double kEdgeSeconds = 4e-9;
constexpr double kNoiseLevels = 3;

double settled_threshold(BiasCircuit circuit, uint8_t bias) {
  switch (circuit) {
    case BiasCircuit::kRising: return 32 + 0.8 * bias;
    case BiasCircuit::kFalling: return 150 - 0.5 * bias;
    default: return 100;
  }
}

/// The active pixels of a line; empty in the vertical blanking.
std::span<const image::Colour> pixels_of(const Beam& beam, long line) {
  if (!beam.hsync) return {};
  const Axis& vertical = beam.scene->timing.vertical;
  const long row = line % vertical.total() - vertical.back_porch;
  if (row < 0 || row >= vertical.active) return {};
  return beam.scene->picture.row(static_cast<int>(row));
}

}  // namespace

Analog::Analog(const Variant& variant)
    : variant_(variant), ramp_from_(settled_threshold(variant.bias, 0)), random_(variant.seed) {}

void Analog::set_bias(uint8_t bias, Instant now) {
  ramp_from_ = threshold(now);
  ramp_start_ = now;
  bias_ = bias;
}

double Analog::threshold(Instant time) const {
  const double target = settled_threshold(variant_.bias, bias_);
  if (time >= ramp_start_ + variant_.settle) return target;
  if (time <= ramp_start_) return ramp_from_;
  return std::lerp(ramp_from_, target, to_seconds(time - ramp_start_) / to_seconds(variant_.settle));
}

uint8_t Analog::compare(image::Colour left, image::Colour right, double blend, double threshold,
                        bool& noisy) {
  constexpr std::array<uint8_t, 3> kBits = {2, 4, 1};
  uint8_t bits = 0;
  for (int channel = 0; channel < 3; ++channel) {
    const int from = image::channel_of(left, channel);
    double excess = from + blend * (image::channel_of(right, channel) - from) - threshold;
    // Further from the threshold, no value of the noise could change the answer.
    if (std::abs(excess) <= kNoiseLevels) {
      noisy = true;
      excess += (static_cast<double>(random_() >> 11) * 0x1p-52 - 1) * kNoiseLevels;
    }
    if (excess > 0) bits |= kBits[channel];
  }
  return bits;
}

void Analog::sample(const Beam& beam, Seconds start, double step, std::span<uint8_t> samples) {
  std::ranges::fill(samples, 0);
  if (!beam.hsync) return;
  const Axis& horizontal = beam.scene->timing.horizontal;
  const double level = threshold(instant_after(start));
  const double half_edge = kEdgeSeconds / 2 / beam.pixel_seconds;
  const double stride = step / beam.pixel_seconds;
  const int blank = horizontal.sync + horizontal.back_porch;

  long line = beam.line_at(start - variant_.colour_delay);
  // In pixels from the line's start. A sample within half an edge of a boundary sees both sides of it.
  double position =
      static_cast<double>(start - variant_.colour_delay - beam.line_start(line)) / beam.pixel_seconds;
  auto pixels = pixels_of(beam, line);
  const auto pixel = [&](int x) {
    return static_cast<size_t>(x - blank) < pixels.size() ? pixels[x - blank] : 0;
  };
  image::Colour steady_colour = 0;
  uint8_t steady_bits = 0;
  for (uint8_t& sample : samples) {
    while (position >= horizontal.total() + 1) {
      position -= horizontal.total();
      pixels = pixels_of(beam, ++line);
    }
    const auto boundary = static_cast<int>(position + half_edge);
    const image::Colour right = pixel(boundary);
    const image::Colour left = pixel(static_cast<int>(position - half_edge));
    if (left == steady_colour && right == steady_colour) {
      sample = steady_bits;
    } else {
      bool noisy = false;
      sample = compare(left, right, left == right ? 0 : 0.5 + (position - boundary) / (2 * half_edge), level,
                       noisy);
      if (left == right && !noisy) {
        steady_colour = left;
        steady_bits = sample;
      }
    }
    position += stride;
  }
}

}  // namespace vgac::sim
