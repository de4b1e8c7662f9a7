#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "libvgac/base/clock.hpp"

namespace vgac::usb {

/// One command as it crossed the pipes, for a bug report. It has a fixed size, so recording allocates
/// nothing.
struct RawExchange {
  Instant sent;
  std::array<uint8_t, 16> command{};
  size_t command_size = 0;
  bool inward = false;
  size_t asked = 0;
  size_t moved = 0;
  /// The beginning of the data.
  std::array<uint8_t, 64> data{};
  int stalls = 0;
  /// The status wrapper's code and residue. The code is negative if no valid wrapper came.
  int code = -1;
  uint32_t residue = 0;
};

/// The latest exchanges with one device.
class Transcript {
 public:
  /// The entry for a new command, which replaces the oldest.
  RawExchange& begin() { return ring_[count_++ % ring_.size()] = {}; }
  RawExchange& newest() { return ring_[(count_ - 1) % ring_.size()]; }

  /// The oldest first.
  [[nodiscard]] std::vector<RawExchange> exchanges() const {
    std::vector<RawExchange> ordered;
    for (size_t index = count_ - std::min(count_, ring_.size()); index < count_; ++index)
      ordered.push_back(ring_[index % ring_.size()]);
    return ordered;
  }

 private:
  std::vector<RawExchange> ring_{256};
  size_t count_ = 0;
};

}  // namespace vgac::usb
