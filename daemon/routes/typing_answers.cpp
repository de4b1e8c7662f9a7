#include "daemon/routes/typing_answers.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace vgac::service {
namespace {

using nlohmann::json;
using Outcome = TypingOutcome::Kind;

/// Passes the progress on five times a second at most.
std::function<void(size_t)> paced(size_t total, std::function<void(json)> tell) {
  return [total, tell = std::move(tell), due = std::chrono::steady_clock::time_point()](size_t sent) mutable {
    const auto now = std::chrono::steady_clock::now();
    if (now < due || sent == total) return;
    due = now + 200ms;
    tell({{"sent", sent}, {"total", total}});
  };
}

void tell_of_input(const SharedReply& socket, std::optional<long> id, const char* type, json event) {
  if (id) event["id"] = *id;
  socket->append(socket_message(type, event));
}

}  // namespace

TypingAnswer::TypingAnswer(const KeyJob& job)
    : total_(job.size()),
      unit_(job.is_text()                         ? "characters"
            : job.kind == KeyJob::Kind::kSequence ? "chords"
            : job.is_for_the_mouse()              ? "reports of the mouse"
                                                  : "keys"),
      verb_(job.is_for_the_mouse() ? "sent to the mouse" : "typed"),
      can_acknowledge_(job.source.can_acknowledge) {}

Response TypingAnswer::to(const TypingOutcome& outcome, const char* undone) const {
  const auto refusal = [&](int status, const char* error, const std::string& message) {
    return error_response(status, error, message, {{"sent", outcome.sent}, {"total", total_}});
  };
  const std::string& cause = outcome.cause;
  const std::string count = fmt::format("{} of {} {}", outcome.sent, total_, unit_);
  switch (outcome.kind) {
    case Outcome::kDone: break;
    case Outcome::kOffline:
      return refusal(503, "HidOfflineError", fmt::format("nothing was {}: {}", verb_, cause));
    case Outcome::kBusy: return refusal(409, "HidBusyError", "that was dropped, since " + cause);
    case Outcome::kUntypeable:
      return refusal(400, "ValidatorError", fmt::format("nothing was {}, since {}", verb_, cause));
    case Outcome::kHalted:
      return refusal(
          409, "HidHaltedError",
          fmt::format("nothing was {}, since earlier keys were lost ({}); look at the screen{}",
                      undone != nullptr ? undone : verb_, cause,
                      can_acknowledge_ ? "" : ", and then send no key for 5 s, or give vgactl --resume"));
    case Outcome::kAbandoned:
      return refusal(409, "HidAbandonedError",
                     fmt::format("typing was called off after {}, since {}", count, cause));
    case Outcome::kFailed:
      return refusal(
          502, "HidFaultError",
          fmt::format(
              "{} were sent, and the next may have been, so look at the screen before sending more: {}",
              count, cause));
  }
  return ok_response({{"sent", outcome.sent}});
}

void report_at_the_end(KeyJob& job, const SharedReply& reply) {
  job.done = [reply, answer = TypingAnswer(job)](const TypingOutcome& outcome) {
    reply->send(answer.to(outcome));
  };
}

void report_in_lines(KeyJob& job, const SharedReply& reply) {
  reply->start({200, "application/x-ndjson", shared({}), {}});
  job.on_progress = paced(job.size(), [reply](const json& step) { reply->push(json_response(step).body); });
  job.done = [reply, answer = TypingAnswer(job)](const TypingOutcome& outcome) {
    reply->push(answer.to(outcome).body);
    reply->finish();
  };
}

void report_in_messages(KeyJob& job, const SharedReply& socket, std::optional<long> id) {
  if (id) job.on_progress = paced(job.size(), std::bind_front(tell_of_input, socket, id, "progress"));
  job.done = std::bind_front(report_outcome, socket, id, TypingAnswer(job));
}

void report_outcome(const SharedReply& socket, std::optional<long> id, const TypingAnswer& answer,
                    const TypingOutcome& outcome) {
  const bool is_done = outcome.kind == Outcome::kDone;
  if (id || !is_done)
    tell_of_input(socket, id, is_done ? "typed" : "error", json::parse(*answer.to(outcome).body)["result"]);
}

}  // namespace vgac::service
