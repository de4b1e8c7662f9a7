#pragma once

#include <mutex>

#include "daemon/text/reading.hpp"
#include "daemon/work/work_queue.hpp"

namespace vgac::service {

/// Has a recogniser read, in the background, what is in no bitmap font.
class Approximator {
 public:
  /// `defer` runs the recogniser, which takes seconds.
  Approximator(text::Recogniser recognise, Defer defer)
      : recognise_(std::move(recognise)), defer_(std::move(defer)) {}

  /// Adds the lines that still stand as they were read. From one thread only.
  void complete(Reading& reading);

 private:
  struct Result {
    SharedFrame frame;
    text::ApproximateText text;
  };

  void start(const Reading& reading);
  void finish(Result result);

  text::Recogniser recognise_;
  Defer defer_;
  /// The screen that was last considered, and whether it was fully measured then.
  std::pair<Instant, bool> considered_{Instant::min(), false};
  Instant next_start_{-1h};
  Duration pause_{};

  std::mutex mutex_;
  Result result_;
  bool is_running_ = false;
  /// Only deferred jobs use it.
  std::string complaint_;
};

}  // namespace vgac::service
