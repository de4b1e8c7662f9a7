#pragma once

#include "libvgac/base/clock.hpp"
#include "libvgac/signal/sync.hpp"

namespace vgac {

/// Where the beam is, by the host's clock: a Kalman filter over its position and speed. Only the time since
/// the last reading enters the arithmetic, so uptime costs no precision.
class BeamClock {
 public:
  BeamClock(const Sync& sync, Instant time, int line, Duration doubt = {});

  /// The beam was somewhere in `line` at `time`, or up to `doubt` earlier.
  void observe(Instant time, int line, Duration doubt = {});
  /// All readings so far may be older than they were said to be, by up to this much more.
  void widen_doubt(Duration more);

  /// When the line next starts, at or after `time`.
  [[nodiscard]] Instant arrival(int line, Instant time) const;
  [[nodiscard]] Duration lines(double count) const { return from_seconds(count / rate_); }
  [[nodiscard]] Duration frame() const { return lines(total_); }
  [[nodiscard]] double line_seconds() const { return 1 / rate_; }
  /// One standard deviation of the speed, as a share of it.
  [[nodiscard]] double rate_error() const;
  /// How far off a prediction may be.
  [[nodiscard]] Duration margin() const;

 private:
  void start_over(Instant time, int line, double slack);

  int total_;
  double nominal_rate_;
  Instant time_;
  /// In lines, and lines a second.
  double position_ = 0;
  double rate_ = 0;
  double position_variance_ = 0;
  double covariance_ = 0;
  double rate_variance_ = 0;
  /// How much readings scatter, in lines squared: little on a quiet bus, much behind a busy hub.
  double scatter_ = 1;
  /// How far off the position is, in lines, if the doubts of all its readings lay on the same side.
  double slack_ = 0;
  int readings_ = 0;
  int surprises_ = 0;
};

}  // namespace vgac
