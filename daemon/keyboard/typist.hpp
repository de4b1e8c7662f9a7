#pragma once

#include <functional>

#include "daemon/keyboard/layout.hpp"
#include "daemon/keyboard/port.hpp"
#include "libvgac/base/clock.hpp"

namespace vgac::service {

/// Characters or chords to be sent in one piece.
struct KeySequence {
  std::vector<Spelling> items;
  /// A text needs Caps Lock off.
  bool is_text = false;
  /// After each press and each release.
  Duration pause = 10ms;
  /// Asked before each item.
  std::function<bool()> is_wanted = [] { return true; };
};

struct TypingOutcome {
  enum class Kind : uint8_t {
    kDone,
    /// Nothing was sent.
    kOffline,
    kBusy,
    /// The item after the last one that was sent may or may not have arrived.
    kFailed,
    kAbandoned,
  };

  Kind kind = Kind::kDone;
  size_t sent = 0;
  std::string cause;
};

/// Works a keyboard port, and opens it again after each failure. It never sends a key twice. Its methods
/// block, and are for one thread.
class Typist {
 public:
  /// Tells one client's keys from another's.
  using Owner = uint64_t;

  Typist(KeyboardOpener open, Clock& clock) : open_(std::move(open)), clock_(clock) {}

  /// Makes sure that the PC is listening, and opens the port if need be. Opening releases all keys.
  bool check();
  /// The same, if that has not been done lately.
  void keep_in_touch();
  TypingOutcome send(const KeySequence& sequence);
  /// Holds a key down, or lets it go.
  TypingOutcome set_key(Owner owner, Usage key, bool down);
  void release(Owner owner);
  void release_all();

  /// Why the port is closed; empty while it is open.
  [[nodiscard]] const std::string& problem() const { return problem_; }
  [[nodiscard]] Leds leds() const { return leds_; }

 private:
  /// False, and the port is closed, if `work` throws.
  bool attempt(const std::function<void()>& work);
  void send_held();
  void strike(const Chord& chord, Duration pause);
  void set_caps_lock(bool on, Duration pause);

  KeyboardOpener open_;
  Clock& clock_;
  std::unique_ptr<KeyboardPort> port_;
  std::vector<std::pair<Owner, Usage>> held_;
  Leds leds_;
  Instant checked_at_ = Instant(-1h);
  std::string problem_ = "it has not been opened yet";
};

}  // namespace vgac::service
