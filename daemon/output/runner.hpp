#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <thread>

#include "daemon/output/output.hpp"

namespace vgac::service {

/// Drives one output. In real time it does so on a thread of its own, so that a slow disk or a full pipe
/// delays nothing else. In virtual time it runs inside the caller's calls, and no frame is lost.
class Runner {
 public:
  /// `on_end` is called, on any thread, if the output ends by itself.
  Runner(std::unique_ptr<Output> output, Clock& clock, bool virtual_time, std::function<void()> on_end);
  ~Runner() { finish(Instant()); }

  void present(const Shot& shot);
  /// Virtual time has reached `now`.
  void advance(Instant now);
  /// From any thread: a stalled reader is no longer waited for.
  void hurry() { output_->hurry(); }
  /// Writes what is due up to `end`, and returns false if the output failed at any time.
  bool finish(Instant end);

 private:
  void guarded(const std::function<void()>& work);
  void serve();

  std::unique_ptr<Output> output_;
  Clock& clock_;
  std::function<void()> on_end_;
  Instant due_;
  bool ended_ = false;
  bool failed_ = false;

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Shot> waiting_;
  std::optional<Instant> end_;
  std::thread thread_;
};

}  // namespace vgac::service
