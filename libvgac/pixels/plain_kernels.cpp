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

void to_bits(const uint8_t* samples, uint8_t bit, size_t count, uint32_t* words) {
  std::fill_n(words, count / 32, 0);
  for (size_t i = 0; i < count; ++i) words[i / 32] |= ((samples[i] & bit) != 0 ? 1U : 0U) << i % 32;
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
  static constexpr Kernels kKernels{unpack_1, unpack_2, unpack_8, to_yuv, resample,
                                    to_yuyv,  blend,    to_bits,  pick};
  return kKernels;
}

}  // namespace vgac
