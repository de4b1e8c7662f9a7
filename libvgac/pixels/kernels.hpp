#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace vgac {

/// The bit of each channel (red, green, blue) in a sample, 0grb.
constexpr std::array<uint8_t, 3> kChannelBits = {2, 4, 1};

/// Weights of red, green and blue in 1/256ths, then the offset, for each of Y, U and V.
using YuvWeights = std::array<std::array<int16_t, 4>, 3>;

/// What one window of 16 source bytes adds to eight neighbouring outputs.
struct alignas(16) Tap {
  /// For each output, the byte's index in the window, then 0x80.
  std::array<uint8_t, 16> picks;
  /// In 1/256ths.
  std::array<uint16_t, 8> weights;
  uint32_t window;
};

/// Eight bytes out of a window of 32.
struct Picks {
  /// Indices into the window's first half and into its second, each 0x80 where the byte is in the other.
  std::array<uint8_t, 8> first;
  std::array<uint8_t, 8> second;
  uint32_t window;
};

/// The inner loops. Counts are of outputs. Any buffer may be read or written up to kRowSlack past its end.
struct Kernels {
  /// Packed bytes to one 0grb sample a byte. A one-bit sample comes out as 0 or 7.
  void (*unpack_1)(const uint8_t* packed, size_t count, uint8_t* samples);
  void (*unpack_2)(const uint8_t* packed, size_t count, uint8_t* samples);
  void (*unpack_8)(const uint8_t* packed, size_t count, uint8_t* samples);
  void (*to_yuv)(std::array<const uint8_t*, 3> rgb, const YuvWeights& weights, size_t count,
                 std::array<uint8_t*, 3> yuv);
  /// Each eight outputs are the sum of `depth` taps.
  void (*resample)(const uint8_t* source, const Tap* taps, size_t depth, size_t count, uint8_t* result);
  /// `count` is in pairs of pixels.
  void (*to_yuyv)(std::array<const uint8_t*, 3> yuv, size_t count, uint8_t* yuyv);
  /// The weighted sum of rows. It writes nothing past `count`.
  void (*blend)(std::span<const uint8_t* const> rows, const uint16_t* weights, size_t count, uint8_t* result);
  /// A bit for each sample that has `bit`, with the first sample in the lowest. `count` is a multiple of 32.
  void (*to_bits)(const uint8_t* samples, uint8_t bit, size_t count, uint32_t* words);
  /// Each eight outputs are bytes from one window of the source.
  void (*pick)(const uint8_t* source, const Picks* picks, size_t count, uint8_t* result);
};

/// For the best instruction set that this processor has.
const Kernels& simd_kernels();
/// What the SIMD kernels must equal.
const Kernels& plain_kernels();

}  // namespace vgac
