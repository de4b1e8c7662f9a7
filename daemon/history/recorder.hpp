#pragma once

#include <atomic>
#include <functional>

#include "daemon/history/store.hpp"
#include "libvgac/driver/status.hpp"

namespace vgac::service {

/// Chooses the screens worth keeping. Its methods may be called from any thread and return at once: the
/// comparing and writing go to `defer`.
class HistoryRecorder {
 public:
  using Defer = std::function<void(std::function<void()>)>;
  using WallClock = std::function<WallTime()>;

  HistoryRecorder(HistoryStore& store, Defer defer, WallClock wall_clock)
      : store_(store), defer_(std::move(defer)), wall_clock_(std::move(wall_clock)) {}

  void on_frame(const SharedFrame& frame);
  void on_status(const Status& status, Instant time);
  /// Keeps the screen as it is now, such as before a press.
  void mark(const std::string& reason);

 private:
  struct Moment {
    SharedFrame frame;
    WallTime time;
  };

  void queue(const Moment& moment, const std::string& reason);
  void consider(const Moment& moment, const std::string& reason);

  HistoryStore& store_;
  Defer defer_;
  WallClock wall_clock_;

  std::mutex mutex_;
  SharedFrame live_;
  /// The last screen of a signal that has ended, until it is clear how.
  std::optional<Moment> ended_;
  Instant next_look_;
  bool unsettled_ = false;
  int looks_owed_ = 0;
  std::atomic<int> queued_ = 0;

  /// Guards the rest, which only deferred jobs use.
  std::mutex job_mutex_;
  image::Image kept_{0, 0};
  image::Image looked_at_{0, 0};
  std::string kept_for_;
  int looks_in_motion_ = 0;
  bool failing_ = false;
};

}  // namespace vgac::service
