#pragma once

#include <algorithm>
#include <cstdlib>

#include "libvgac/pixels/frame.hpp"

namespace vgac::text {

/// Half the step between two text levels. Anything less is noise.
constexpr int kLeastContrast = 42;

/// As 0xRRGGBB.
inline uint32_t colour_at(const Frame& frame, int x, int y) {
  return frame.pixels.row(y, 0)[x] << 16 | frame.pixels.row(y, 1)[x] << 8 | frame.pixels.row(y, 2)[x];
}

/// The largest difference in any channel.
inline int colour_distance(uint32_t one, uint32_t other) {
  const auto in = [&](int shift) {
    return std::abs(static_cast<int>(one >> shift & 0xff) - static_cast<int>(other >> shift & 0xff));
  };
  return std::max({in(0), in(8), in(16)});
}

inline bool is_alike(uint32_t one, uint32_t other) {
  return one == other || colour_distance(one, other) <= kLeastContrast;
}

}  // namespace vgac::text
