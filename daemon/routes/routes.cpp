#include "daemon/routes/routes.hpp"

#include <nlohmann/json.hpp>

#include "daemon/page/assets.hpp"
#include "daemon/routes/text_routes.hpp"

namespace vgac::service {
namespace {

using Standing = Reply::Standing;

Standing standing_of(In request, const Route* route) {
  if (request.right < Right::kPress)
    return request.right == Right::kWatch ? Standing::kViewer : Standing::kStranger;
  return route != nullptr && route->needs >= Right::kPress ? Standing::kActing : Standing::kHasToken;
}

}  // namespace

Routes::Routes(ApiParts parts) : parts_(std::move(parts)) {
  add_screen_routes(router_, parts_);
  add_board_routes(router_, parts_);
  add_text_routes(router_, parts_.console, parts_.waits);
  add_log_routes(router_, parts_.console.log(), parts_.log_reads);
  add_history_routes(router_, parts_.console, SlowReads(parts_.history_reads));
  add_keyboard_routes(router_, parts_);
  add_mouse_routes(router_, parts_);
  add_drive_routes(router_, parts_);
  add_pikvm_routes(router_, parts_);
  add_redfish_routes(router_, parts_, redfish_sessions_);
  router_.add("POST", "/api/ws/ticket", Right::kWatch, [this](In request, Out reply) {
    reply->send(ok_response({{"ticket", tickets_.issue(request, std::chrono::steady_clock::now())}}));
  });
  router_.add("GET", "/api/routes", Right::kWatch,
              [this](In, Out reply) { reply->send(ok_response(router_.listing())); });
  router_.add("GET", "/openapi.yaml", Right::kWatch,
              [](In, Out reply) { reply->send({200, "application/yaml", shared(openapi_yaml()), {}}); });
}

void Routes::handle(Request request, Out reply) {
  const auto now = std::chrono::steady_clock::now();
  // PiKVM serves Redfish under both paths.
  if (request.path.starts_with("/api/redfish/")) request.path.erase(0, std::strlen("/api"));
  if (request.path.starts_with("/redfish")) reply->reword_errors(as_redfish_error);
  request.offered_token = redfish_sessions_.token_of(request, now);
  const std::optional<Right> by_ticket =
      request.path == "/api/ws" ? tickets_.redeem(request, now) : std::nullopt;
  request.right = by_ticket.value_or(parts_.access.right_of(request));
  const Route* route = router_.find(request.method, request.path);

  const std::optional<bool> is_right = parts_.access.verdict_on_token(request);
  const Standing standing = standing_of(request, route);
  // A connection that has shown a token before is not guessing when it shows the same one again.
  const bool is_a_try = is_right && !(*is_right && Reply::sit_together(standing, reply->standing()));
  const Duration delay = is_a_try ? throttle_.delay_for(request.peer, *is_right, now) : 0s;
  if (!reply->take_seat(standing))
    return turn_away(request, reply, "there are too many viewers; close some, or try again later");
  const auto go_on = [this, request = std::move(request), route, has_ticket = by_ticket.has_value(), reply] {
    reply->in_turn([=, this] { answer(request, route, has_ticket, reply); });
  };
  delay == 0s ? go_on() : reply->after(delay, go_on);
}

// A browser sends a request again, unasked, if its connection breaks before the answer. That must not be a
// second press.
bool Routes::is_a_repeat(In request) {
  constexpr size_t kMostRemembered = 64;
  const std::optional<std::string> key = request.header("idempotency-key");
  if (!key) return false;
  if (std::ranges::count(idempotency_keys_, *key) > 0) return true;
  idempotency_keys_.push_back(*key);
  if (idempotency_keys_.size() > kMostRemembered) idempotency_keys_.pop_front();
  return false;
}

void Routes::answer(In request, const Route* route, bool has_ticket, Out reply) {
  if (auto refusal =
          has_ticket ? std::nullopt
                     : parts_.access.refusal_of(request, route != nullptr ? route->needs : Right::kWatch)) {
    // The page holds nothing private, and it is what asks for the token.
    if (refusal->status == 401 && request.path == "/" && request.query.empty()) {
      const auto challenge = refusal->headers.back();
      refusal = page_response(401);
      refusal->headers.push_back(challenge);
    }
    reply->send(*refusal);
    return;
  }
  if (route != nullptr && route->needs >= Right::kPress && is_a_repeat(request)) {
    reply->send(error_response(409, "RepeatedError",
                               "the connection was lost, and the request came again; the button may have "
                               "been pressed or the keys sent, so look at the screen first"));
    return;
  }
  if (const auto origin = parts_.access.embedder_of(request)) reply->share_with(*origin);
  route != nullptr ? route->action(request, reply) : reply->send(router_.refusal_of(request));
}

}  // namespace vgac::service
