#include "daemon/api/routes.hpp"

#include <nlohmann/json.hpp>

#include "daemon/api/text_routes.hpp"
#include "daemon/page/assets.hpp"

namespace vgac::service {
namespace {

using In = const Request&;
using Out = const SharedReply&;

}  // namespace

Routes::Routes(ApiParts parts) : parts_(std::move(parts)) {
  add_screen_routes(router_, parts_);
  add_board_routes(router_, parts_);
  add_text_routes(router_, parts_.console);
  add_history_routes(router_, parts_.console, parts_.history_reads);
  add_keyboard_routes(router_, parts_);
  add_pikvm_routes(router_, parts_);
  add_redfish_routes(router_, parts_);
  router_.add("POST", "/api/ws/ticket", Right::kWatch, [this](In request, Out reply) {
    reply->send(ok_response({{"ticket", tickets_.issue(request, std::chrono::steady_clock::now())}}));
  });
  router_.add("GET", "/api/routes", Right::kWatch,
              [this](In, Out reply) { reply->send(ok_response(router_.listing())); });
  router_.add("GET", "/openapi.yaml", Right::kWatch,
              [](In, Out reply) { reply->send({200, "application/yaml", shared(openapi_yaml()), {}}); });
}

void Routes::handle(In request, Out reply) {
  const std::optional<bool> is_right = parts_.access.verdict_on_token(request);
  const bool has_shown_token = reply->standing() >= Reply::Standing::kHasToken;
  reply->set_standing(is_right == true ? Reply::Standing::kHasToken : Reply::Standing::kUnknown);
  const bool is_a_try = is_right && !(*is_right && has_shown_token);
  const Duration delay =
      is_a_try ? throttle_.delay_for(request.peer, *is_right, std::chrono::steady_clock::now()) : 0s;
  if (delay == 0s) {
    answer(request, reply);
  } else {
    reply->after(delay, [this, request, reply] { answer(request, reply); });
  }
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

void Routes::answer(Request request, Out reply) {
  const Route* route = router_.find(request.method, request.path);
  const std::optional<Right> by_ticket =
      request.path == "/api/ws" ? tickets_.redeem(request, std::chrono::steady_clock::now()) : std::nullopt;
  request.right = by_ticket.value_or(parts_.access.right_of(request));
  if (by_ticket && parts_.access.asks_for_a_token()) reply->set_standing(Reply::Standing::kHasToken);
  if (auto refusal =
          by_ticket ? std::nullopt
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
