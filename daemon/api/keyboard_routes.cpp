// PiKVM's routes and WebSocket messages for the keyboard, and ours beside them. What is typed is never
// logged.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/api/parts.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;
using In = const Request&;
using Out = const SharedReply&;
using Kind = TypingOutcome::Kind;
using Sender = MessageRoute::Sender;

/// Requests over HTTP have no lasting connection, so they share one owner for the keys that they hold.
constexpr Keyboard::Owner kHttpOwner = 0;
constexpr Duration kChordPause = 50ms;
constexpr Duration kLongestTapping = 300s;

constexpr const char* kNoKeyboard =
    "there is no keyboard; set 'keyboard' in vgacd's configuration (see vgacd(8))";

long ticks_now() { return std::chrono::steady_clock::now().time_since_epoch() / 1ms; }

/// `unit` is what the sequence is made of, in the plural.
Response response_to(const TypingOutcome& outcome, size_t total, const char* unit) {
  switch (outcome.kind) {
    case Kind::kDone: return ok_response({{"sent", outcome.sent}});
    case Kind::kOffline: return error_response(503, "HidOfflineError", "nothing was typed: " + outcome.cause);
    case Kind::kBusy:
      return error_response(
          409, "HidBusyError",
          "nothing was typed, since the keyboard is busy with other text; try again when that is done");
    case Kind::kAbandoned:
      return error_response(
          409, "HidAbandonedError",
          fmt::format("typing was called off after {} of {} {}", outcome.sent, total, unit));
    case Kind::kFailed: break;
  }
  return error_response(
      502, "HidFaultError",
      fmt::format(
          "{} of {} {} were sent, and the next may have been, so look at the screen before sending more: {}",
          outcome.sent, total, unit, outcome.cause));
}

/// The keyboard as the API offers it. It is used on the event loop, and throws InputError.
class KeyboardApi {
 public:
  explicit KeyboardApi(const ApiParts& parts) : parts_(parts) {}

  void print(In request, Out reply) {
    KeySequence text{layout_for(request.parameter("keymap")).spell(request.body), true};
    if (const uint64_t limit = request.count("limit").value_or(0); limit > 0 && text.items.size() > limit)
      throw InputError(
          fmt::format("nothing was typed, since the text has {} characters and the limit is {}; give limit=0",
                      text.items.size(), limit));
    text.pause = request.seconds("delay").value_or(request.flag("slow").value_or(false) ? 20ms : text.pause);
    if (text.pause > 5s) refuse("delay", request.parameter("delay"), "at most 5 seconds");
    send(std::move(text), "characters", reply);
  }

  void send_key(In request, Out reply) {
    const Usage key = key_named(request.parameter("key"));
    const std::optional<bool> down = request.flag("state");
    if (down != false && reply->client_has_left())
      return reply->send(response_to({Kind::kAbandoned}, 1, "keys"));
    if (!down || (*down && request.flag("finish").value_or(false) && !is_modifier(key)))
      return tap_among_held_keys(kHttpOwner, key, answer_to(reply));
    keyboard().set_key(kHttpOwner, key, *down, answer_to(reply));
  }

  void send_shortcut(In request, Out reply) {
    Chord chord;
    for (const std::string& name : split(request.parameter("keys"), ", ")) chord.push_back(key_named(name));
    if (chord.empty() || chord.size() > kMostKeysDown)
      refuse("keys", request.parameter("keys"), "one to six keys, such as ControlLeft,AltLeft,Delete");
    send({{{chord}}, false, kChordPause}, "chords", reply);
  }

  void send_chords(In request, Out reply) {
    send(chords_in(request.body, request.parameter("keymap")), "chords", reply);
  }

  /// Everything is checked before the button is pressed, so that a slip does not cost a restart.
  void tap(In request, Out reply) {
    KeySequence chords = chords_in(request.body, request.parameter("keymap"));
    const Duration length = request.seconds("seconds").value_or(20s);
    if (length > kLongestTapping) refuse("seconds", request.parameter("seconds"), "at most 300");
    const auto pattern = request.verbatim("until");
    const auto until = pattern ? std::optional(text::Pattern(*pattern)) : std::nullopt;
    const std::string button = request.parameter("after");
    const Keyboard::State state = keyboard().state();
    if (button == "reset" && !state.online)
      return reply->send(error_response(503, "HidOfflineError", "nothing was pressed: " + state.problem));
    reply->on_hang_up([] {});
    const auto begin = [this, chords, length, until, reply]() mutable {
      const auto is_over = std::make_shared<std::atomic<bool>>(false);
      if (until) {
        parts_.console.waits().add(
            {.text = until,
             .timeout = length,
             .is_wanted = [reply] { return reply->is_open(); },
             .done = [is_over](Waits::Outcome outcome,
                               const std::string&) { *is_over = outcome == Waits::Outcome::kMet; }});
      }
      chords.is_wanted = [reply, is_over] { return !*is_over && !reply->client_has_left(); };
      keyboard().repeat(chords, length, [reply, is_over](const TypingOutcome& outcome) {
        reply->send(outcome.kind == Kind::kDone
                        ? ok_response({{"sent", outcome.sent}, {"matched", is_over->load()}})
                        : response_to(outcome, 0, "chords"));
      });
    };
    button.empty() ? Buttons::Then(begin)() : parts_.buttons.click(button, request, reply, begin);
  }

  void reset(In /*request*/, Out reply) { keyboard().reset(answer_to(reply)); }

  void on_key(const json& event, Sender sender, Out socket) {
    const Usage key = key_named(event.at("key").get<std::string>());
    const bool down =
        event.at("state").is_boolean() ? event["state"].get<bool>() : event["state"].get<int>() != 0;
    if (down) require_fresh(event);
    down&& event.value("finish", false) && !is_modifier(key)
        ? tap_among_held_keys(sender, key, tell(socket, 1, "keys"))
        : keyboard().set_key(sender, key, down, tell(socket, 1, "keys"));
  }

  void on_sequence(const json& event, bool is_text, Out socket) {
    require_fresh(event);
    const std::string keymap = event.value("keymap", "");
    KeySequence sequence =
        is_text ? KeySequence{layout_for(keymap).spell(event.at("text").get<std::string>()), true}
                : chords_in(event.at("chords").get<std::string>(), keymap);
    sequence.is_wanted = [socket] { return socket->is_open(); };
    const size_t total = sequence.items.size();
    keyboard().send(std::move(sequence), tell(socket, total, is_text ? "characters" : "chords"));
  }

 private:
  [[nodiscard]] Keyboard& keyboard() const {
    if (parts_.keyboard == nullptr) throw InputError(kNoKeyboard);
    return *parts_.keyboard;
  }

  const KeyboardLayout& layout_for(const std::string& asked) {
    const std::string name = asked.empty() ? parts_.overview().layout : asked;
    constexpr size_t kMostKept = 8;
    if (layouts_.size() >= kMostKept && !layouts_.contains(name)) layouts_.clear();
    return layouts_.try_emplace(name, name).first->second;
  }

  KeySequence chords_in(const std::string& names, const std::string& keymap) {
    constexpr size_t kMostChords = 1000;
    KeySequence chords{.pause = kChordPause};
    const std::vector<std::string> words = split(names);
    if (words.empty() || words.size() > kMostChords)
      throw InputError("give 1 to 1000 chords, such as F2 or ctrl-alt-del");
    for (const std::string& word : words) chords.items.push_back({layout_for(keymap).chord(word)});
    return chords;
  }

  void send(KeySequence sequence, const char* unit, Out reply) {
    sequence.is_wanted = [reply] { return !reply->client_has_left(); };
    const size_t total = sequence.items.size();
    keyboard().send(std::move(sequence), [reply, total, unit](const TypingOutcome& outcome) {
      reply->send(response_to(outcome, total, unit));
    });
  }

  /// Unlike a chord, this leaves the modifiers that the owner holds as they are.
  void tap_among_held_keys(Keyboard::Owner owner, Usage key, const Keyboard::Done& done) {
    const auto pressed = std::make_shared<TypingOutcome>();
    keyboard().set_key(owner, key, true, [pressed](const TypingOutcome& outcome) { *pressed = outcome; });
    keyboard().set_key(owner, key, false, [pressed, done](const TypingOutcome& outcome) {
      done(pressed->kind == Kind::kDone ? outcome : *pressed);
    });
  }

  static Keyboard::Done answer_to(Out reply) {
    return [reply](const TypingOutcome& outcome) { reply->send(response_to(outcome, 1, "keys")); };
  }

  static Keyboard::Done tell(Out socket, size_t total, const char* unit) {
    return [socket, total, unit](const TypingOutcome& outcome) {
      if (outcome.kind != Kind::kDone)
        socket->append(
            socket_message("error", json::parse(*response_to(outcome, total, unit).body)["result"]));
    };
  }

  /// A connection that has stalled delivers its old messages when it recovers. So our page marks each with
  /// the `tick` of the last pong.
  static void require_fresh(const json& event) {
    if (ticks_now() - event.value("tick", ticks_now()) > Keyboard::kLongestSilence / 1ms)
      throw InputError(
          "a key was dropped, since it was held up on the way; look at the screen, and type it again");
  }

  const ApiParts& parts_;
  std::map<std::string, KeyboardLayout> layouts_;
};

}  // namespace

void add_keyboard_routes(Router& router, const ApiParts& parts) {
  const auto api = std::make_shared<KeyboardApi>(parts);
  const auto post = [&](const char* path, void (KeyboardApi::*method)(In, Out)) {
    router.add("POST", path, Right::kType, [api, method, &parts](In request, Out reply) {
      if (parts.keyboard == nullptr) return reply->send(error_response(503, "HidDisabledError", kNoKeyboard));
      std::invoke(method, *api, request, reply);
    });
  };
  post("/api/hid/print", &KeyboardApi::print);
  post("/api/hid/events/send_key", &KeyboardApi::send_key);
  post("/api/hid/events/send_shortcut", &KeyboardApi::send_shortcut);
  post("/api/hid/chords", &KeyboardApi::send_chords);
  post("/api/hid/tap", &KeyboardApi::tap);
  post("/api/hid/reset", &KeyboardApi::reset);

  router.add_message("key", Right::kType, [api](const json& event, Sender sender, Out socket) {
    api->on_key(event, sender, socket);
  });
  router.add_message("text", Right::kType,
                     [api](const json& event, Sender, Out socket) { api->on_sequence(event, true, socket); });
  router.add_message("chords", Right::kType, [api](const json& event, Sender, Out socket) {
    api->on_sequence(event, false, socket);
  });
  router.add_message("release", Right::kType, [&](const json&, Sender sender, Out) {
    if (parts.keyboard != nullptr) parts.keyboard->release(sender);
  });
  router.add_message("ping", Right::kWatch, [](const json&, Sender, Out socket) {
    socket->append(socket_message("pong", {{"tick", ticks_now()}}));
  });
}

}  // namespace vgac::service
