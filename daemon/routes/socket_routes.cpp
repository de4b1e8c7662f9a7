// The WebSocket, which takes keys and pushes the screen, and the way to follow the picture without one.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/routes/parts.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

/// Null if there is none, or the client may not type.
Keyboard* keyboard_for(Right right, const ApiParts& parts) {
  return right >= Right::kType ? parts.keyboard : nullptr;
}

void take_message(const Router& router, const ApiParts& parts, const std::string& text, Right right,
                  const KeySource& source, Out socket) {
  // Only a text to type can be long, and parsing a long message takes many milliseconds.
  constexpr size_t kLongestWithoutText = 4096;
  if (right < Right::kType && text.size() > kLongestWithoutText)
    return socket->append(socket_message(
        "error", {{"error", "ForbiddenError"},
                  {"error_msg", fmt::format("a message of over {} bytes needs the right to type: {}",
                                            kLongestWithoutText, parts.access.limit_of(right))}}));
  const json message = json_object_in(text);
  const json event = message.value("event", json::object());
  const auto complain = [&](const char* kind, const std::string& why) {
    json fields = {{"error", kind}, {"error_msg", text::printable_line(why)}};
    if (const auto id = id_in(event)) fields["id"] = *id;
    socket->append(socket_message("error", fields));
  };
  Keyboard* keyboard = keyboard_for(right, parts);
  try {
    if (keyboard != nullptr) keyboard->hear_from(source);
    if (keyboard != nullptr && !message.contains("event_type"))
      keyboard->note_loss(source, "a message could not be read, and may have been a key");
    // Unknown kinds are passed over, as kvmd does it.
    const MessageRoute* route = router.find_message(message.at("event_type").get<std::string>());
    if (route == nullptr) return;
    if (right < route->needs) return complain("ForbiddenError", parts.access.limit_of(right));
    route->action(event, source, socket);
  } catch (const json::exception&) {
    complain(
        "ValidatorError",
        R"(that is no valid message; send JSON such as {"event_type":"key","event":{"key":"KeyA","state":true}})");
  } catch (const InputError& failure) {
    complain("ValidatorError", failure.what());
  } catch (const std::exception& failure) {
    complain("InternalError", failure.what());
  }
}

json greeting_for(Right right, const ApiParts& parts) {
  const Overview overview = parts.overview();
  return {{"name", overview.name},
          {"layout", overview.layout},
          {"has_keyboard", parts.keyboard != nullptr},
          {"may_press", right >= Right::kPress},
          {"may_type", right >= Right::kType},
          {"access_limit", parts.access.limit_of(right)},
          {"has_a_full_token", parts.access.has_a_full_token()},
          {"tick", ticks_now()}};
}

void open_websocket(const Router& router, const ApiParts& parts, In request, uint64_t number,
                    const std::function<void(Out)>& greet_as_pikvm, Out socket) {
  const Right right = request.right;
  const KeySource source{request.peer, number, request.flag("acknowledges").value_or(false)};
  const std::string followed = request.parameter("follow");
  if (!followed.empty() && followed != "cells" && followed != "picture")
    refuse("follow", followed, "cells or picture");
  if (!followed.empty() && !parts.followers.admit(request, socket)) return;
  socket->start_websocket([&router, &parts, right, source, socket](const std::string& text) {
    if (socket->is_open()) take_message(router, parts, text, right, source, socket);
  });
  // A follower may be on a slow link, so it is spared PiKVM's states.
  followed.empty() ? greet_as_pikvm(socket)
                   : socket->append(socket_message("hello", greeting_for(right, parts)));
  if (followed == "cells") parts.console.cell_stream().add_follower(socket);
  if (followed == "picture") parts.console.picture_stream().add_follower(socket);
  Keyboard* keyboard = keyboard_for(right, parts);
  if (keyboard == nullptr) return;
  socket->on_hang_up([keyboard, source, socket] { keyboard->hang_up(source, !socket->client_took_leave()); });
  keyboard->listen(source, [socket](const std::string& cause) {
    socket->append(socket_message("halted", {{"cause", cause}}));
  });
}

}  // namespace

void add_socket_routes(Router& router, const ApiParts& parts, std::function<void(Out)> greet_as_pikvm) {
  parts.console.picture_stream().take_status_from([&parts, started_at = ticks_now()] {
    json status = page_status_json(parts.overview(), parts.buttons);
    status["started_at"] = started_at;
    status["newest_line"] = parts.console.log().newest_number();
    status["newest_entry"] = parts.console.history() != nullptr ? parts.console.history()->newest_id() : 0;
    return status;
  });
  router.add("GET", "/api/ws", Right::kWatch,
             [&, greet = std::move(greet_as_pikvm), sockets = uint64_t{0}](In request, Out reply) mutable {
               open_websocket(router, parts, request, ++sockets, greet, reply);
             });
  router.add_message("seen", Right::kWatch, [&](const json&, const KeySource&, Out socket) {
    parts.console.cell_stream().confirm(socket);
    parts.console.picture_stream().confirm(socket);
  });
  router.add_message("ping", Right::kWatch, [](const json&, const KeySource&, Out socket) {
    socket->append(socket_message("pong", {{"tick", ticks_now()}}));
  });
  router.add("GET", "/api/changes", Right::kWatch, [&](In request, Out reply) {
    if (!parts.followers.admit(request, reply)) return;
    reply->on_hang_up([] {});
    parts.console.picture_stream().add_poll(reply, request.parameter("after"),
                                            socket_message("hello", greeting_for(request.right, parts)));
  });
}

}  // namespace vgac::service
