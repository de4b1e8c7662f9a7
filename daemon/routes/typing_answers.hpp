#pragma once

#include "daemon/keyboard/input.hpp"
#include "daemon/server/http.hpp"

namespace vgac::service {

/// Words the answer to a job, which it may outlive.
class TypingAnswer {
 public:
  explicit TypingAnswer(const KeyJob& job);
  /// `undone` is what a halt has prevented, if that is more than the job.
  [[nodiscard]] Response to(const TypingOutcome& outcome, const char* undone = nullptr) const;

 private:
  size_t total_;
  const char* unit_;
  const char* verb_;
  bool can_acknowledge_;
};

// Each of these makes a job report to its client.

/// The answer comes at the end.
void report_at_the_end(KeyJob& job, const SharedReply& reply);
/// A line of JSON now and then tells the progress, and the last line is the answer.
void report_in_lines(KeyJob& job, const SharedReply& reply);
/// A failure comes as an `error` message. With an `id` there are also `progress` and `typed`, and all carry
/// it.
void report_in_messages(KeyJob& job, const SharedReply& socket, std::optional<long> id);
/// The last of those messages.
void report_outcome(const SharedReply& socket, std::optional<long> id, const TypingAnswer& answer,
                    const TypingOutcome& outcome);

}  // namespace vgac::service
