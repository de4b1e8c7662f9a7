#include "daemon/history/recorder.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "image/frames.hpp"

namespace vgac::service {
namespace {

/// A block cursor has 144 pixels, and one that has moved changes twice that.
constexpr int kCursorPixels = 300;

bool looks_different(const image::Image& one, const image::Image& other) {
  if (one.width() != other.width() || one.height() != other.height()) return true;
  int differing = 0;
  for (int y = 0; y < one.height(); ++y) {
    if (std::ranges::equal(one.row(y), other.row(y))) continue;
    for (int x = 0; x < one.width(); ++x) {
      const auto moved = [&](int channel) {
        return std::abs(image::channel_of(one.at(x, y), channel) -
                        image::channel_of(other.at(x, y), channel)) > 42;
      };
      differing += moved(0) || moved(1) || moved(2) ? 1 : 0;
    }
  }
  return differing > kCursorPixels;
}

}  // namespace

void HistoryRecorder::on_frame(const SharedFrame& frame) {
  std::unique_lock lock(mutex_);
  std::optional<Moment> ended = std::exchange(ended_, std::nullopt);
  const auto resized = [&](const SharedFrame& old) {
    return old->width() != frame->width() || old->height() != frame->height();
  };
  if (live_ && resized(live_)) ended = {live_, wall_clock_()};
  live_ = frame;
  unsettled_ = true;
  lock.unlock();
  if (ended) queue(*ended, resized(ended->frame) ? "mode-change" : "signal-lost");
}

void HistoryRecorder::on_status(const Status& status, Instant time) {
  std::unique_lock lock(mutex_);
  if (status.state != State::kCapturing && live_) ended_ = {std::exchange(live_, nullptr), wall_clock_()};
  if (status.state < State::kCalibrating && ended_) {
    const Moment ended = *ended_;
    ended_.reset();
    lock.unlock();
    queue(ended, status.state == State::kNoSignal ? "signal-lost" : "board-lost");
  } else if (live_ && time >= next_look_ && (unsettled_ || looks_owed_ > 0)) {
    // A change is looked at twice: the second look shows whether the screen has come to rest.
    looks_owed_ = std::exchange(unsettled_, false) ? 1 : 0;
    next_look_ = time + 1s;
    const Moment now{live_, wall_clock_()};
    lock.unlock();
    queue(now, std::string(HistoryEntry::kChanged));
  }
}

void HistoryRecorder::mark(const std::string& reason) {
  std::unique_lock lock(mutex_);
  const auto moment =
      live_ ? std::optional(Moment{live_, wall_clock_()}) : std::exchange(ended_, std::nullopt);
  lock.unlock();
  if (moment) queue(*moment, reason);
}

void HistoryRecorder::queue(const Moment& moment, const std::string& reason) {
  // Behind a disk that has hung, frames must not pile up without end.
  if (queued_ >= (reason == HistoryEntry::kChanged ? 2 : 16)) return;
  ++queued_;
  defer_([this, moment, reason] {
    consider(moment, reason);
    --queued_;
  });
}

void HistoryRecorder::consider(const Moment& moment, const std::string& reason) {
  const std::scoped_lock lock(job_mutex_);
  image::Image picture = image::to_image(*moment.frame);
  if (reason == HistoryEntry::kChanged) {
    constexpr int kLooksBetweenMovingScreens = 10;
    const bool moving = looks_different(picture, std::exchange(looked_at_, picture));
    if (!looks_different(picture, kept_) || (moving && ++looks_in_motion_ < kLooksBetweenMovingScreens))
      return;
  } else if (picture == kept_ &&
             (reason == "stop" || (reason == kept_for_ && !reason.starts_with("press")))) {
    return;
  }
  try {
    store_.add(picture, moment.time, reason);
    kept_ = std::move(picture);
    kept_for_ = reason;
    looks_in_motion_ = 0;
    failing_ = false;
  } catch (const Error& failure) {
    if (!std::exchange(failing_, true)) spdlog::warn("the history misses screens: {}", failure.what());
  }
}

}  // namespace vgac::service
