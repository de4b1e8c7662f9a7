#include "daemon/keyboard/typist.hpp"

#include <utility>

#include "libvgac/base/error.hpp"

namespace vgac::service {
namespace {

using Kind = TypingOutcome::Kind;

constexpr Duration kCheckInterval = 1s;

}  // namespace

bool Typist::attempt(const std::function<void()>& work) try {
  work();
  return true;
} catch (const Error& failure) {
  problem_ = failure.what();
  port_.reset();
  held_.clear();
  return false;
}

bool Typist::check() {
  const bool is_listening = attempt([&] {
    if (!port_) {
      port_ = open_();
      port_->send({});
    }
    leds_ = port_->check();
    problem_.clear();
  });
  checked_at_ = clock_.now();
  return is_listening;
}

void Typist::keep_in_touch() {
  if (clock_.now() - checked_at_ >= kCheckInterval) check();
}

void Typist::send_held() {
  Chord keys;
  for (const auto& [owner, key] : held_) keys.push_back(key);
  port_->send(report_of(keys));
}

void Typist::strike(const Chord& chord, Duration pause) {
  // However slow the typing, no key is held for so long that the PC repeats it.
  const Duration while_down = std::min<Duration>(pause, 50ms);
  Chord down;
  for (const Usage key : chord) {
    down.push_back(key);
    port_->send(report_of(down));
    clock_.sleep_for(while_down);
  }
  while (!down.empty()) {
    down.pop_back();
    port_->send(report_of(down));
    clock_.sleep_for(down.empty() ? pause : while_down);
  }
}

// Systems differ in what Caps Lock does to digits and with Shift, so it is turned off and not worked around.
void Typist::set_caps_lock(bool on, Duration pause) {
  strike({kCapsLock}, pause);
  for (const Instant deadline = clock_.now() + 500ms; (leds_ = port_->check()).caps != on;
       clock_.sleep_for(20ms)) {
    if (clock_.now() > deadline) throw Error("the PC does not react to Caps Lock; it may be busy or hung");
  }
}

TypingOutcome Typist::send(const KeySequence& sequence) {
  release_all();
  if (!check()) return {Kind::kOffline, 0, problem_};
  TypingOutcome outcome;
  const bool has_worked = attempt([&] {
    const bool had_caps_lock = sequence.is_text && leds_.caps;
    if (had_caps_lock) set_caps_lock(false, sequence.pause);
    for (const Spelling& item : sequence.items) {
      if (!sequence.is_wanted()) break;
      for (const Chord& chord : item) strike(chord, sequence.pause);
      ++outcome.sent;
      // A dongle goes on taking keys after the PC has gone.
      if (clock_.now() - checked_at_ < kCheckInterval) continue;
      leds_ = port_->check();
      checked_at_ = clock_.now();
    }
    if (had_caps_lock) set_caps_lock(true, sequence.pause);
  });
  if (has_worked)
    return {outcome.sent == sequence.items.size() ? Kind::kDone : Kind::kAbandoned, outcome.sent};
  outcome = {Kind::kFailed, outcome.sent, problem_};
  // At once, since a key may still be down.
  check();
  return outcome;
}

TypingOutcome Typist::set_key(Owner owner, Usage key, bool down) {
  if (!port_) return {down ? Kind::kOffline : Kind::kDone, 0, problem_};
  if (std::erase(held_, std::pair(owner, key)) == 0 && !down) return {};
  if (down) held_.emplace_back(owner, key);
  if (attempt([&] { send_held(); })) {
    // A tap from a script would otherwise be over before firmware has looked.
    clock_.sleep_for(5ms);
    return {Kind::kDone, 1};
  }
  TypingOutcome outcome{Kind::kFailed, 0, problem_};
  check();
  return outcome;
}

void Typist::release(Owner owner) {
  if (std::erase_if(held_, [&](const auto& held) { return held.first == owner; }) > 0)
    attempt([&] { send_held(); });
}

void Typist::release_all() {
  if (!std::exchange(held_, {}).empty()) attempt([&] { send_held(); });
}

}  // namespace vgac::service
