#pragma once

#include <optional>
#include <utility>

#include "daemon/keyboard/input.hpp"
#include "daemon/keyboard/lock_lights.hpp"
#include "daemon/keyboard/pointer.hpp"

namespace vgac::service {

/// Works a keyboard port, and opens it again after each failure. It never sends a key twice. Only one
/// source's keys are down at a time, so that nobody's Shift changes another's letters; a source gets its
/// modifiers back with its next key. The methods block, and are for one thread.
class Typist {
 public:
  /// Whom the typist asks while it works.
  class Overseer {
   public:
    virtual ~Overseer() = default;
    /// As Patience has it.
    virtual bool may_wait(Duration waited) = 0;
    /// Asked before each item, and during long pauses, with the number of items that have been sent.
    virtual bool may_go_on(size_t sent) = 0;
  };
  /// A dongle takes keys even while the PC does not. So a failure casts doubt on all since the last check.
  struct Doubt {
    Instant since;
    std::string cause;
  };

  /// `button_note` is the Pointer's.
  Typist(KeyboardOpener open, Clock& clock, Overseer& overseer, std::filesystem::path button_note);

  /// Makes sure that the PC is listening, and opens the port if need be. Opening releases all keys.
  bool check();
  /// The same, if that has not been done lately.
  void keep_in_touch();
  TypingOutcome send(const KeySequence& sequence);
  TypingOutcome press(const KeySource& source, Usage key);
  TypingOutcome stroke(const KeySource& source, Usage key);
  /// One key, or else all that the source holds.
  TypingOutcome release(const KeySource& source, std::optional<Usage> key);
  /// Returns when the PC has got all of it.
  TypingOutcome move(Motion motion);
  /// Sends one report's worth if the device has room, and takes that off. What cannot be sent at all is
  /// dropped.
  void nudge(Motion& motion);
  /// No key stays down on the PC.
  void lift_all();
  /// Releases all keys and closes the port, for that reason, until the next check.
  void close(std::string why);

  /// Why the port is closed; empty while it is open.
  [[nodiscard]] const std::string& problem() const { return problem_; }
  [[nodiscard]] bool has_been_offline_since(Instant time) const { return !port_ && checked_at_ > time; }
  [[nodiscard]] Leds leds() const { return lights_.known(); }
  [[nodiscard]] Mice mice() const { return port_ ? port_->mice() : Mice(); }
  std::optional<Doubt> take_doubt() { return std::exchange(doubt_, std::nullopt); }

 private:
  /// False, and the port is closed, if `work` throws.
  bool attempt(const std::function<void()>& work);
  /// The same for work with a mouse, which the PC may refuse without any harm to the keyboard.
  TypingOutcome attempt_with_mouse(const std::function<void()>& work);
  /// For the end of work that has failed.
  TypingOutcome recover(size_t sent);
  /// Why these items must not be begun, if so.
  std::optional<TypingOutcome> refusal_of(const std::vector<Spelling>& items);
  void read_lights();
  void put_down(const Chord& keys);
  /// The keys of all other sources count as up from now on.
  void give_turn_to(const std::optional<KeySource>& source);
  void strike(const Chord& chord, Duration pause);
  /// False if the light has not followed. The second then undoes what it has done.
  bool strike_caps_lock(Duration pause);
  bool toggle_caps_lock(Duration pause);
  /// Returns whether it was on.
  bool turn_caps_lock_off(Duration pause);
  void type_items(const KeySequence& sequence, size_t& sent);

  KeyboardOpener open_;
  Clock& clock_;
  Overseer& overseer_;
  Patience patience_;
  std::unique_ptr<KeyboardPort> port_;
  /// What each source holds, whose turn it is, and what the PC has last been told.
  std::map<KeySource, Chord> held_;
  std::optional<KeySource> active_;
  Report sent_{};
  Pointer pointer_;
  LockLights lights_;
  Instant checked_at_ = Instant(-1h);
  std::optional<Doubt> doubt_;
  std::string problem_ = "it has not been opened yet";
};

}  // namespace vgac::service
