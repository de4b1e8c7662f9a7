#pragma once

#include "libvgac/driver/status.hpp"

namespace vgac::service {

/// What viewers should see from some moment on.
struct Shot {
  SharedFrame frame;
  Instant time;
  /// The PC's screen as it is now, and not a card, black or a held picture.
  bool live = false;
};

/// The reader of a pipe has gone, which ends that output but is no failure.
class ReaderGone : public Error {
 public:
  using Error::Error;
};

/// Somewhere that pictures go. Its methods may block, and throw Error once it can take no more.
class Output {
 public:
  virtual ~Output() = default;
  virtual void present(const Shot& shot) = 0;
  /// Does what is due before `now`, and returns when more will be.
  virtual Instant advance(Instant now) = 0;
  /// Whether it has had to drop something.
  [[nodiscard]] virtual bool has_lost_pictures() const { return false; }
  /// From any thread: do not wait long for a reader any more.
  virtual void hurry() {}
};

/// The times of a steady rate's frames.
class FrameSlots {
 public:
  explicit FrameSlots(int frames_per_second) : rate_(frames_per_second) {}

  [[nodiscard]] Instant next() const {
    return Instant(next_ / rate_ * Duration(1s) + next_ % rate_ * Duration(1s) / rate_);
  }
  [[nodiscard]] Duration period() const { return Duration(1s) / rate_; }
  void take() { ++next_; }
  /// After a suspend or a stalled reader, the frames missed are not made up in a burst.
  void skip_to(Instant time) {
    next_ = std::max(next_, static_cast<long>(to_seconds(time) * static_cast<double>(rate_)));
  }

 private:
  long rate_;
  long next_ = 0;
};

}  // namespace vgac::service
