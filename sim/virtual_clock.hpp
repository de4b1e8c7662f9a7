#pragma once

#include <algorithm>
#include <atomic>

#include "libvgac/base/clock.hpp"

namespace vgac::sim {

/// Time that passes only by sleeping. One thread sleeps; any may read.
class VirtualClock final : public Clock {
 public:
  VirtualClock() = default;
  explicit VirtualClock(Instant start) : now_(start) {}
  [[nodiscard]] Instant now() const override { return now_; }
  void sleep_until(Instant time) override { now_ = std::max(now(), time); }

 private:
  std::atomic<Instant> now_;
};

}  // namespace vgac::sim
