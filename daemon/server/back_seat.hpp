#pragma once

#include <deque>
#include <functional>

namespace vgac::service {

/// Work for clients who may only watch. The event loop does one piece of it whenever it has nothing else to
/// do. So however much they ask for, a key or a press waits for one piece at most.
class BackSeat {
 public:
  void add(std::function<void()> work) { waiting_.push_back(std::move(work)); }
  /// False if nothing is waiting.
  bool serve_one() {
    if (waiting_.empty()) return false;
    const std::function<void()> work = std::move(waiting_.front());
    waiting_.pop_front();
    work();
    return true;
  }
  void clear() { waiting_.clear(); }

 private:
  std::deque<std::function<void()>> waiting_;
};

}  // namespace vgac::service
