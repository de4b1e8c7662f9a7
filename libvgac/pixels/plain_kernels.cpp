#include "libvgac/pixels/kernels.hpp"

#include <algorithm>
#include <cstdlib>

namespace vgac {
namespace {

void unpack_1(const uint8_t* packed, size_t count, uint8_t* samples) {
  for (size_t i = 0; i < count; ++i) samples[i] = packed[i] & 7;
}

void unpack_2(const uint8_t* packed, size_t count, uint8_t* samples) {
  for (size_t i = 0; i < count; ++i) samples[i] = packed[i / 2] >> (i % 2 == 0 ? 4 : 0) & 7;
}

void unpack_8(const uint8_t* packed, size_t count, uint8_t* samples) {
  for (size_t i = 0; i < count; ++i) samples[i] = (packed[i / 8] >> (7 - i % 8) & 1) * 7;
}

size_t find_conflict(const uint8_t* samples, const uint8_t* ones, const uint8_t* zeros, size_t count) {
  size_t i = 0;
  while (i < count && (ones[i] & ~samples[i]) == 0 && (zeros[i] & samples[i]) == 0) ++i;
  return i;
}

void to_yuv(std::array<const uint8_t*, 3> rgb, const YuvWeights& weights, size_t count,
            std::array<uint8_t*, 3> yuv) {
  for (size_t plane = 0; plane < 3; ++plane) {
    const auto [red, green, blue, offset] = weights[plane];
    for (size_t i = 0; i < count; ++i) {
      yuv[plane][i] = static_cast<uint8_t>(
          (red * rgb[0][i] + green * rgb[1][i] + blue * rgb[2][i] + offset * 256 + 128) >> 8);
    }
  }
}

void resample(const uint8_t* source, const Tap* taps, size_t depth, size_t count, uint8_t* result) {
  for (size_t i = 0; i < count; ++i) {
    int sum = 128;
    for (const Tap& tap : std::span(taps + i / 8 * depth, depth)) {
      sum += source[tap.window + tap.picks[i % 8 * 2]] * tap.weights[i % 8];
    }
    result[i] = static_cast<uint8_t>(sum >> 8);
  }
}

void to_yuyv(std::array<const uint8_t*, 3> yuv, size_t count, uint8_t* yuyv) {
  for (size_t i = 0; i < count; ++i) {
    yuyv[4 * i] = yuv[0][2 * i];
    yuyv[4 * i + 1] = yuv[1][i];
    yuyv[4 * i + 2] = yuv[0][2 * i + 1];
    yuyv[4 * i + 3] = yuv[2][i];
  }
}

void blend(std::span<const uint8_t* const> rows, const uint16_t* weights, size_t count, uint8_t* result) {
  for (size_t i = 0; i < count; ++i) {
    int sum = 128;
    for (size_t row = 0; row < rows.size(); ++row) sum += rows[row][i] * weights[row];
    result[i] = static_cast<uint8_t>(sum >> 8);
  }
}

void expect(std::array<const uint8_t*, 3> rgb, const uint8_t* reach, const Certainty& certainty, size_t count,
            uint8_t* ones, uint8_t* zeros) {
  for (size_t i = 0; i < count; ++i) {
    ones[i] = zeros[i] = 0;
    for (size_t channel = 0; channel < 3; ++channel) {
      const uint8_t* at = rgb[channel] + i;
      const auto neighbour = [&](uint8_t bit, int side) { return (reach[i] & bit) != 0 ? at[side] : at[0]; };
      const int smear = std::max(std::abs(at[0] - at[-1]), std::abs(at[0] - at[-2])) >> certainty.smear_shift;
      const int lowest =
          std::min({at[0], neighbour(kLeftMayDarken, -1), neighbour(kRightMayDarken, 1)}) - smear;
      const int highest =
          std::max({at[0], neighbour(kLeftMayLight, -1), neighbour(kRightMayLight, 1)}) + smear;
      const uint8_t bit = kChannelBits[channel] & certainty.channel_bits;
      ones[i] |= lowest > certainty.lit_above ? bit : 0;
      zeros[i] |= highest < certainty.dark_below ? bit : 0;
    }
    if (!certainty.one_bit) continue;
    ones[i] = ones[i] != 0 ? 7 : 0;
    zeros[i] = zeros[i] == certainty.channel_bits ? 7 : 0;
  }
}

void add_votes(const uint8_t* samples, uint8_t bit, size_t count, uint8_t* votes) {
  for (size_t i = 0; i < count; ++i) votes[i] += (samples[i] & bit) != 0 ? 1 : 0;
}

void equalise(const float* wave, const uint16_t* starts, const float* weights, size_t count, float* result) {
  for (size_t i = 0; i < count; ++i) {
    result[i] = 0;
    for (size_t tap = 0; tap < kEqualiserTaps; ++tap)
      result[i] += wave[starts[i] + tap] * weights[i * kEqualiserTaps + tap];
  }
}

void pick(const uint8_t* source, const Picks* picks, size_t count, uint8_t* result) {
  for (size_t i = 0; i < count; ++i) {
    const Picks& eight = picks[i / 8];
    result[i] =
        source[eight.window + (eight.first[i % 8] < 16 ? eight.first[i % 8] : 16 + eight.second[i % 8])];
  }
}

}  // namespace

const Kernels& plain_kernels() {
  static constexpr Kernels kKernels{unpack_1, unpack_2, unpack_8, find_conflict, to_yuv,   resample,
                                    to_yuyv,  blend,    expect,   add_votes,     equalise, pick};
  return kKernels;
}

}  // namespace vgac
