#pragma once

#include <chrono>

#pragma GCC visibility push(default)
namespace vgac {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;
class Clock;
/// Time since the clock's start.
using Instant = std::chrono::time_point<Clock, Duration>;

constexpr double to_seconds(Duration span) { return std::chrono::duration<double>(span).count(); }
constexpr double to_seconds(Instant time) { return to_seconds(time.time_since_epoch()); }
constexpr double to_milliseconds(Duration span) { return to_seconds(span) * 1e3; }
constexpr Duration from_seconds(double seconds) {
  return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

/// The driver's only source of time, so that a simulator can make time virtual.
class Clock {
 public:
  virtual ~Clock() = default;
  [[nodiscard]] virtual Instant now() const = 0;
  virtual void sleep_until(Instant time) = 0;
  void sleep_for(Duration span) { sleep_until(now() + span); }
};

/// Real time. It counts through a suspend, as the video source does, and ignores the wall clock.
class SystemClock final : public Clock {
 public:
  SystemClock();
  [[nodiscard]] Instant now() const override;
  void sleep_until(Instant time) override;

 private:
  Duration start_;
};

}  // namespace vgac
#pragma GCC visibility pop
