#include "daemon/keyboard/typist.hpp"

#include <algorithm>

namespace vgac::service {
namespace {

using Outcome = TypingOutcome::Kind;

constexpr Duration kCheckInterval = 1s;
/// However slow the typing, no key is held for so long that the PC repeats it.
constexpr Duration kLongestHold = 50ms;
/// The least time for a single press or release. A stroke would otherwise be over before firmware has looked.
constexpr Duration kShortestSingleKey = 10ms;
/// Firmware keeps no list of a mouse's events, and sees only a button that is down when it looks.
constexpr Duration kShortestClick = 50ms;

}  // namespace

Typist::Typist(KeyboardOpener open, Clock& clock, Overseer& overseer, std::filesystem::path button_note)
    : open_(std::move(open)),
      clock_(clock),
      overseer_(overseer),
      patience_([this](Duration waited) { return overseer_.may_wait(waited); }),
      pointer_(std::move(button_note)) {}

bool Typist::attempt(const std::function<void()>& work) try {
  work();
  return true;
} catch (const Error& failure) {
  if (dynamic_cast<const NotEnumerated*>(&failure) != nullptr) lights_.doubt();
  if (problem_.empty() && !doubt_) doubt_ = {checked_at_, failure.what()};
  problem_ = failure.what();
  port_.reset();
  sent_ = {};
  give_turn_to(std::nullopt);
  return false;
}

TypingOutcome Typist::attempt_with_mouse(const std::function<void()>& work) {
  TypingOutcome outcome{Outcome::kDone, 1};
  const bool has_worked = attempt([&] {
    try {
      work();
    } catch (const NoMouse& refusal) {
      outcome = {Outcome::kUntypeable, 0, refusal.what()};
    }
  });
  return has_worked ? outcome : recover(0);
}

TypingOutcome Typist::recover(size_t sent) {
  TypingOutcome outcome{Outcome::kFailed, sent, problem_};
  // At once, since a key may still be down. A PC that has not fetched is not waited for a second time.
  const Patience usual = std::exchange(patience_, [](Duration waited) { return waited < 100ms; });
  check();
  patience_ = usual;
  return outcome;
}

void Typist::read_lights() {
  lights_.take(port_->check(patience_));
  checked_at_ = clock_.now();
}

bool Typist::check() {
  const bool is_listening = attempt([&] {
    if (!port_) {
      port_ = open_();
      port_->send({}, patience_);
      pointer_.set_buttons(*port_, 0, patience_);
    }
    read_lights();
    problem_.clear();
  });
  checked_at_ = clock_.now();
  return is_listening;
}

void Typist::keep_in_touch() {
  if (clock_.now() - checked_at_ >= kCheckInterval) check();
}

void Typist::put_down(const Chord& keys) {
  const Report report = report_of(keys);
  if (std::exchange(sent_, report) != report) port_->send(report, patience_);
  pointer_.set_buttons(*port_, buttons_of(keys), patience_);
}

void Typist::give_turn_to(const std::optional<KeySource>& source) {
  // Pressing a letter again would type it again, so only modifiers are given back later.
  if (active_ && active_ != source) std::erase_if(held_[*active_], std::not_fn(is_modifier));
  std::erase_if(held_, [](const auto& entry) { return entry.second.empty(); });
  active_ = source;
}

void Typist::lift_all() {
  give_turn_to(std::nullopt);
  if (port_ && !attempt([&] { put_down({}); })) recover(0);
}

void Typist::close(std::string why) {
  lift_all();
  port_.reset();
  problem_ = std::move(why);
}

std::optional<TypingOutcome> Typist::refusal_of(const std::vector<Spelling>& items) {
  if (!port_) return TypingOutcome{Outcome::kOffline, 0, problem_};
  for (const Spelling& item : items) {
    for (const Chord& chord : item) {
      for (const Usage key : chord) {
        if (std::string objection = port_->objection_to(key); !objection.empty())
          return TypingOutcome{Outcome::kUntypeable, 0, std::move(objection)};
      }
    }
  }
  if (!overseer_.may_go_on(0)) return TypingOutcome{Outcome::kAbandoned};
  return std::nullopt;
}

void Typist::strike(const Chord& chord, Duration pause) {
  Chord down;
  for (const Usage key : chord) {
    down.push_back(key);
    put_down(down);
    clock_.sleep_for(std::min(pause, kLongestHold));
  }
  while (!down.empty()) {
    down.pop_back();
    put_down(down);
    clock_.sleep_for(std::min(pause, kLongestHold));
  }
}

bool Typist::strike_caps_lock(Duration pause) {
  const bool was_on = lights_.may_have_caps_lock();
  strike({kCapsLock}, pause);
  for (const Instant deadline = clock_.now() + 500ms; clock_.now() < deadline; clock_.sleep_for(20ms)) {
    read_lights();
    if (lights_.may_have_caps_lock() != was_on) return true;
  }
  return false;
}

bool Typist::toggle_caps_lock(Duration pause) {
  if (strike_caps_lock(pause)) return true;
  // The PC may have taken the key without showing it, and would then be left with Caps Lock the other way.
  strike_caps_lock(pause);
  return false;
}

// Systems differ in what Caps Lock does to digits and with Shift, so it is turned off and not worked around.
bool Typist::turn_caps_lock_off(Duration pause) {
  if (!lights_.may_have_caps_lock()) return false;
  if (toggle_caps_lock(pause)) return true;
  if (!lights_.forget_if_doubted()) throw Error("the PC does not react to Caps Lock; it may be busy or hung");
  return false;
}

void Typist::type_items(const KeySequence& sequence, size_t& sent) {
  for (const Spelling& item : sequence.items) {
    for (const Chord& chord : item) strike(chord, sequence.pause);
    ++sent;
    const bool is_last = sent == sequence.items.size();
    if (clock_.now() - checked_at_ >= kCheckInterval || (is_last && sequence.is_text)) read_lights();
    // The rest of a long pause, in pieces, so that it can be cut short.
    for (const Instant end = clock_.now() + sequence.pause - kLongestHold;;) {
      if (!overseer_.may_go_on(sent)) return;
      if (clock_.now() >= end) break;
      clock_.sleep_until(std::min(end, clock_.now() + kLongestHold));
    }
  }
}

TypingOutcome Typist::send(const KeySequence& sequence) {
  lift_all();
  check();
  if (auto refusal = refusal_of(sequence.items)) return *refusal;
  size_t sent = 0;
  const bool has_worked = attempt([&] {
    const bool had_caps_lock = sequence.is_text && turn_caps_lock_off(sequence.pause);
    if (overseer_.may_go_on(0)) type_items(sequence, sent);
    if (had_caps_lock) toggle_caps_lock(sequence.pause);
  });
  if (!has_worked) return recover(sent);
  return {sent == sequence.items.size() ? Outcome::kDone : Outcome::kAbandoned, sent};
}

TypingOutcome Typist::press(const KeySource& source, Usage key) {
  if (!port_) check();
  if (auto refusal = refusal_of({{{key}}})) return *refusal;
  const Instant began = clock_.now();
  give_turn_to(source);
  Chord& held = held_[source];
  TypingOutcome outcome = attempt_with_mouse([&] {
    // A report has room for only so many keys, so the oldest gives way.
    if (std::ranges::count_if(held, std::not_fn(is_modifier)) == kMostKeysDown && !is_modifier(key))
      held.erase(std::ranges::find_if_not(held, is_modifier));
    put_down(held);
    if (std::ranges::count(held, key) == 0) held.push_back(key);
    put_down(held);
  });
  // A button that the PC has not taken must not come along with the source's next key.
  if (outcome.kind == Outcome::kUntypeable) std::erase_if(held, is_button);
  if (outcome.kind == Outcome::kDone)
    clock_.sleep_until(is_button(key) ? clock_.now() + kShortestClick : began + kShortestSingleKey);
  return outcome;
}

TypingOutcome Typist::move(Motion motion) {
  if (!port_) check();
  if (auto refusal = refusal_of({})) return *refusal;
  return attempt_with_mouse([&] {
    while (!motion.is_empty()) pointer_.move(*port_, motion, patience_);
  });
}

void Typist::nudge(Motion& motion) {
  if (!port_ || attempt_with_mouse([&] { pointer_.move(*port_, motion, nullptr); }).kind != Outcome::kDone)
    motion = {};
}

TypingOutcome Typist::stroke(const KeySource& source, Usage key) {
  TypingOutcome outcome = release(source, key);
  if (outcome.kind == Outcome::kDone) outcome = press(source, key);
  // Also after a press that has failed, or a modifier would come back with the source's next key.
  const TypingOutcome lifted = release(source, key);
  return outcome.kind != Outcome::kDone ? outcome : TypingOutcome{lifted.kind, 1, lifted.cause};
}

TypingOutcome Typist::release(const KeySource& source, std::optional<Usage> key) {
  const auto held = held_.find(source);
  if (held == held_.end() || std::erase_if(held->second, [&](Usage one) { return !key || one == key; }) == 0)
    return {};
  const Instant began = clock_.now();
  if (active_ == source && !attempt([&] { put_down(held->second); })) return recover(0);
  clock_.sleep_until(began + kShortestSingleKey);
  return {Outcome::kDone, 1};
}

}  // namespace vgac::service
