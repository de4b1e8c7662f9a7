// Arithmetic on one number for each pixel of a tile, in loops that the compiler can vectorise.
#pragma once

#include <bit>
#include <numbers>

#include "libvgac/pixels/chance.hpp"

namespace vgac {

/// e to the power of minus `surprise`, to a few percent. It builds the float from its exponent, which the
/// compiler can do for many at once.
inline float chance_of(float surprise) {
  constexpr float kOne = 1 << 23;
  constexpr float kNothing = 60;
  const float exponent = 127 - std::numbers::log2e_v<float> * (surprise < kNothing ? surprise : kNothing);
  return std::bit_cast<float>(static_cast<int32_t>(exponent * kOne));
}

inline float sum_of(Lanes lanes) {
  for (size_t x = 0; x < kTileWidth / 4; ++x) lanes[x] += lanes[x + 8] + lanes[x + 16] + lanes[x + 24];
  return lanes[0] + lanes[1] + lanes[2] + lanes[3] + (lanes[4] + lanes[5] + lanes[6] + lanes[7]);
}

inline Lanes lanes_of(uint32_t pixels) {
  static constexpr auto kBits = [] {
    std::array<uint32_t, kTileWidth> bits{};
    for (size_t x = 0; x < bits.size(); ++x) bits[x] = 1U << x;
    return bits;
  }();
  Lanes lanes;
  for (size_t x = 0; x < kTileWidth; ++x) lanes[x] = (pixels & kBits[x]) != 0 ? 1 : 0;
  return lanes;
}

inline uint32_t pixels_above(const Lanes& lanes, float limit) {
  uint32_t pixels = 0;
  for (size_t x = 0; x < kTileWidth; ++x) pixels |= (lanes[x] > limit ? 1U : 0U) << x;
  return pixels;
}

inline void normalise(std::span<Lanes> chances) {
  Lanes total{};
  for (const Lanes& one : chances) {
    for (size_t x = 0; x < kTileWidth; ++x) total[x] += one[x];
  }
  for (float& one : total) one = 1 / one;
  for (Lanes& one : chances) {
    for (size_t x = 0; x < kTileWidth; ++x) one[x] *= total[x];
  }
}

}  // namespace vgac
