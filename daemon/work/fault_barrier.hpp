#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <vector>

namespace vgac::service {

/// Keeps a bug in a part that the daemon can do without from ending the picture, the keys and the buttons.
/// Any thread may call it.
class FaultBarrier {
 public:
  /// What has gone wrong in one part since the daemon started.
  struct Fault {
    std::string part;
    /// Of the last time.
    std::string cause;
    long count = 0;
  };

  virtual ~FaultBarrier() = default;

  /// False if `work` has thrown. The part's state is then in doubt, and the caller starts it afresh.
  virtual bool run(const std::string& part, const std::function<void()>& work);
  [[nodiscard]] std::vector<Fault> faults() const;

 private:
  mutable std::mutex mutex_;
  std::vector<Fault> faults_;
};

}  // namespace vgac::service
