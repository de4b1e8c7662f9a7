#pragma once

#include <deque>
#include <mutex>

#include "daemon/routes/typing_answers.hpp"

namespace vgac::service {

/// How the last pastes have ended, under names that their clients have chosen. A client whose connection has
/// broken gets the daemon's own count from here, over its next one. It is for the event loop.
class Receipts {
 public:
  /// The job's outcome is kept under that name.
  void issue(const std::string& name, KeyJob& job);
  /// Ends that job if it is still going on, and answers as the job's own connection would have been answered.
  void recall(const std::string& name, const SharedReply& socket, std::optional<long> id);

 private:
  struct Receipt {
    Receipt(std::string its_name, const KeyJob& job) : name(std::move(its_name)), answer(job) {}

    const std::string name;
    const TypingAnswer answer;
    /// The keyboard's thread uses the rest too.
    std::mutex mutex;
    std::optional<TypingOutcome> outcome;
    /// Set while a client that has recalled it waits for the outcome.
    std::function<void(const TypingOutcome&)> tell;
  };

  std::deque<std::shared_ptr<Receipt>> receipts_;
};

}  // namespace vgac::service
