// PiKVM's routes and WebSocket messages for the keyboard, and ours beside them. What is typed is never
// logged.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/routes/input_routes.hpp"
#include "daemon/routes/typing_answers.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;
using Kind = KeyJob::Kind;
using Outcome = TypingOutcome::Kind;

constexpr Duration kChordPause = 50ms;
constexpr Duration kLongestTapping = 300s;
constexpr Duration kQuickestTapping = 200ms;

/// Without a state the key is pressed and released. So it is with `finish`, unless it is a modifier.
KeyJob single_key(const std::string& name, std::optional<bool> down, bool finish) {
  const Usage key = key_named(name);
  const Kind kind = down == false                            ? Kind::kRelease
                    : !down || (finish && !is_modifier(key)) ? Kind::kStroke
                                                             : Kind::kPress;
  return {.kind = kind, .key = key, .is_live = true};
}

KeyJob job_for(KeySequence sequence) {
  KeyJob job;
  job.sequence = std::move(sequence);
  return job;
}

Duration pause_in(In request, Duration usual) {
  const Duration pause = request.seconds("delay").value_or(usual);
  if (pause > 5s) refuse("delay", request.parameter("delay"), "at most 5 seconds");
  return pause;
}

/// `ctrl + c` would otherwise be three chords, and type a plus and a c.
void refuse_a_spaced_chord(const Chord& chord, const std::string& next_word) {
  if (std::ranges::all_of(chord, is_modifier) && (next_word == "+" || next_word == "-"))
    throw InputError("nothing was typed, since a chord has no spaces in it; write it as in ctrl+c");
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
    text.pause = pause_in(request, request.flag("slow").value_or(false) ? 20ms : text.pause);
    submit(parts_, job_for(std::move(text)), request, reply);
  }

  void send_key(In request, Out reply) {
    submit(
        parts_,
        single_key(request.parameter("key"), request.flag("state"), request.flag("finish").value_or(false)),
        request, reply);
  }

  void send_shortcut(In request, Out reply) {
    Chord chord;
    for (const std::string& name : split(request.parameter("keys"), ", ")) chord.push_back(key_named(name));
    if (chord.empty() || chord.size() > kMostKeysDown)
      refuse("keys", request.parameter("keys"), "one to six keys, such as ControlLeft,AltLeft,Delete");
    submit(parts_, job_for({{{chord}}, false, kChordPause}), request, reply);
  }

  void send_chords(In request, Out reply) {
    KeySequence chords = chords_in(request.body, request.parameter("keymap"));
    chords.pause = pause_in(request, chords.pause);
    submit(parts_, job_for(std::move(chords)), request, reply);
  }

  /// Everything is checked before the button is pressed, so that a slip does not cost a restart.
  void tap(In request, Out reply) {
    KeyJob job = job_for(chords_in(request.body, request.parameter("keymap")));
    job.source = {request.peer};
    const Duration length = request.seconds("seconds").value_or(20s);
    if (length > kLongestTapping) refuse("seconds", request.parameter("seconds"), "at most 300");
    const Duration interval = request.seconds("every").value_or(kQuickestTapping);
    if (interval < kQuickestTapping || interval > 60s)
      refuse("every", request.parameter("every"), "0.2 to 60 seconds");
    const auto pattern = request.verbatim("until");
    const auto until = pattern ? std::optional(text::Pattern(*pattern)) : std::nullopt;
    const std::string button = request.parameter("after");
    const Keyboard::State state = keyboard().state();
    if (button == "reset" && !state.online && !state.awaits_a_reset)
      return reply->send(error_response(503, "HidOfflineError", "nothing was pressed: " + state.problem));
    if (const auto cause = keyboard().halt_of(job.source)) {
      keyboard().note_loss(job.source, *cause);
      return reply->send(
          TypingAnswer(job).to({Outcome::kHalted, 0, *cause}, button.empty() ? "typed" : "pressed or typed"));
    }
    if (until && !parts_.waits.admit(request, reply)) return;
    reply->on_hang_up([] {});
    const auto begin = [this, job, length, interval, until, reply] {
      begin_tapping(job, length, interval, until, reply);
    };
    button.empty() ? begin() : parts_.buttons.click(button, request, reply, begin);
  }

  void reset(In /*request*/, Out reply) {
    KeyJob job;
    report_at_the_end(job, reply);
    keyboard().reset(job.done);
  }

  void resume(In request, Out reply) {
    keyboard().acknowledge({request.peer});
    reply->send(ok_response());
  }

  KeyJob key_in(const json& event) {
    const json& state = event.at("state");
    return single_key(event.at("key"), state.is_boolean() ? state.get<bool>() : state.get<double>() != 0,
                      event.value("finish", false));
  }
  KeyJob text_in(const json& event) {
    KeyJob job =
        job_for({layout_for(event.value("keymap", "")).spell(event.at("text").get<std::string>()), true});
    // A phone's keyboard rewrites words. In one job with the new text, nothing is erased if that is refused.
    constexpr long kMostErased = 1000;
    const long erased = event.value("erase", 0L);
    if (erased < 0 || erased > kMostErased) refuse("erase", std::to_string(erased), "0 to 1000 characters");
    job.sequence.items.insert(job.sequence.items.begin(), erased, {{key_named("Backspace")}});
    job.is_live = event.value("by_hand", false);
    return job;
  }
  KeyJob chords_message_in(const json& event) {
    KeyJob job = job_for(chords_in(event.at("chords"), event.value("keymap", "")));
    job.is_live = true;
    // A key that is held on the client's keyboard repeats sooner than the usual pauses end.
    if (event.value("by_hand", false)) job.sequence.pause = KeySequence().pause;
    return job;
  }
  void check_layout(const json& event, Out socket) {
    const std::string name = event.at("keymap");
    layout_for(name);
    socket->append(socket_message("layout", {{"keymap", name}}));
  }

  [[nodiscard]] Keyboard& keyboard() const { return keyboard_of(parts_); }

 private:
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
    const KeyboardLayout& layout = layout_for(keymap);
    for (const std::string& word : words) {
      if (!chords.items.empty()) refuse_a_spaced_chord(chords.items.back()[0], word);
      chords.items.push_back({layout.chord(word)});
    }
    return chords;
  }

  /// It may run on the driver's thread.
  void begin_tapping(KeyJob job, Duration length, Duration interval,
                     const std::optional<text::Pattern>& until, Out reply) const {
    const auto has_matched = std::make_shared<std::atomic<bool>>(false);
    const auto is_over = std::make_shared<std::atomic<bool>>(false);
    // The key that has opened a menu may close it again, so the next must wait until the menu has been read.
    const auto is_reading = std::make_shared<std::atomic<bool>>(false);
    if (until) {
      parts_.console.waits().add(
          {.text = until,
           .takes_guesses = true,
           .is_wanted = [is_over] { return !*is_over; },
           .on_try = [is_reading](bool has_new_text) { *is_reading = has_new_text; },
           .done = [has_matched](Waits::Outcome, const std::string&) { *has_matched = true; }});
    }
    job.is_wanted = [reply, has_matched] { return !*has_matched && !reply->client_has_left(); };
    job.done = [reply, has_matched, is_over, answer = TypingAnswer(job),
                inserted = parts_.drive.state().inserted](const TypingOutcome& outcome) {
      *is_over = true;
      reply->send(outcome.kind != Outcome::kDone ? answer.to(outcome)
                                                 : ok_response({{"sent", outcome.sent},
                                                                {"matched", has_matched->load()},
                                                                {"inserted", inserted_json(inserted)},
                                                                {"warning", outcome.cause}}));
    };
    keyboard().tap(std::move(job), length, {interval, [is_reading] { return is_reading->load(); }});
  }

  const ApiParts& parts_;
  std::map<std::string, KeyboardLayout> layouts_;
};

}  // namespace

void add_keyboard_routes(Router& router, const ApiParts& parts) {
  const auto api = std::make_shared<KeyboardApi>(parts);
  const auto post = [&](const char* path, void (KeyboardApi::*method)(In, Out)) {
    add_input_route(router, parts, path, std::bind_front(method, api));
  };
  post("/api/hid/print", &KeyboardApi::print);
  post("/api/hid/events/send_key", &KeyboardApi::send_key);
  post("/api/hid/events/send_shortcut", &KeyboardApi::send_shortcut);
  post("/api/hid/chords", &KeyboardApi::send_chords);
  post("/api/hid/tap", &KeyboardApi::tap);
  post("/api/hid/reset", &KeyboardApi::reset);
  post("/api/hid/resume", &KeyboardApi::resume);

  using From = const KeySource&;
  const auto input = [&](const char* type, KeyJob (KeyboardApi::*job_in)(const json&)) {
    add_input_message(router, parts, type, std::bind_front(job_in, api));
  };
  input("key", &KeyboardApi::key_in);
  input("text", &KeyboardApi::text_in);
  input("chords", &KeyboardApi::chords_message_in);
  router.add_message("release", Right::kType, [&](const json&, From source, Out) {
    if (parts.keyboard != nullptr) parts.keyboard->add({.kind = Kind::kReleaseOwn, .source = source});
  });
  router.add_message("recall", Right::kType, [&](const json& event, From, Out socket) {
    parts.receipts->recall(event.at("receipt"), socket, id_in(event));
  });
  router.add_message("layout", Right::kType,
                     [api](const json& event, From, Out socket) { api->check_layout(event, socket); });
  router.add_message("stop", Right::kType,
                     [api](const json&, From, Out) { api->keyboard().reset([](const TypingOutcome&) {}); });
  router.add_message("resume", Right::kType,
                     [api](const json&, From source, Out) { api->keyboard().acknowledge(source); });
}

}  // namespace vgac::service
