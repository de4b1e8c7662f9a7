// The way from a request or a message to the keyboard's queue, which keys and the mouse share.
#include "daemon/routes/input_routes.hpp"

#include <nlohmann/json.hpp>

#include "daemon/routes/typing_answers.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

constexpr const char* kNoKeyboard =
    "there is no keyboard; set 'keyboard' in vgacd's configuration (see vgacd(8))";

/// A connection that has stalled delivers its old messages when it recovers. So our page marks each with the
/// `tick` of the last pong.
void require_fresh(const json& event) {
  const auto oldest = static_cast<double>(ticks_now() - KeyQueue::kLongestSilence / 1ms);
  if (event.value("tick", oldest) < oldest)
    throw InputError("a key was dropped, since it was held up on the way");
}

void submit_from_socket(const ApiParts& parts, KeyJob job, const json& event, const KeySource& source,
                        Out socket) {
  if (job.is_input()) require_fresh(event);
  job.source = source;
  // A script may send its keys and leave. A person who has left must not be surprised by them later.
  if (job.kind == KeyJob::Kind::kSequence || source.can_acknowledge)
    job.is_wanted = [socket] { return socket->is_open(); };
  report_in_messages(job, socket, id_in(event));
  if (event.contains("receipt")) parts.receipts->issue(event["receipt"], job);
  socket->take_seat(Reply::Standing::kActing);
  parts.keyboard->add(std::move(job));
}

}  // namespace

Keyboard& keyboard_of(const ApiParts& parts) {
  if (parts.keyboard == nullptr) throw InputError(kNoKeyboard);
  return *parts.keyboard;
}

void submit(const ApiParts& parts, KeyJob job, In request, Out reply) {
  job.source = {request.peer};
  job.is_wanted = [reply] { return !reply->client_has_left(); };
  request.flag("progress").value_or(false) ? report_in_lines(job, reply) : report_at_the_end(job, reply);
  keyboard_of(parts).add(std::move(job));
}

void add_input_route(Router& router, const ApiParts& parts, const std::string& path, Route::Action action) {
  router.add("POST", path, Right::kType, [&parts, action = std::move(action)](In request, Out reply) {
    if (parts.keyboard == nullptr) return reply->send(error_response(503, "HidDisabledError", kNoKeyboard));
    action(request, reply);
  });
}

void add_input_message(Router& router, const ApiParts& parts, const std::string& type,
                       std::function<KeyJob(const json&)> job_in) {
  router.add_message(
      type, Right::kType,
      [&parts, job_in = std::move(job_in)](const json& event, const KeySource& source, Out socket) {
        Keyboard& keyboard = keyboard_of(parts);
        try {
          submit_from_socket(parts, job_in(event), event, source, socket);
        } catch (const std::exception&) {
          // A WebSocket's client sends on without waiting for answers. So here a refusal is a
          // loss like any other.
          keyboard.note_loss(source, "a key, a text or a click was refused");
          throw;
        }
      });
}

}  // namespace vgac::service
