#pragma once

#include <condition_variable>
#include <mutex>

#include "daemon/keyboard/key_queue.hpp"
#include "daemon/keyboard/moves.hpp"
#include "daemon/keyboard/typist.hpp"

namespace vgac::service {

/// The companion keyboard with its mouse, shared by all clients. It gives the queue's jobs to the typist,
/// whole and in turn. One thread serves it, and any thread may call the other methods.
class Keyboard final : private Typist::Overseer {
 public:
  /// How long a key may wait for the PC to fetch it. Taking it back has a price: some firmware never finds a
  /// keyboard again that has left the bus.
  static constexpr Duration kLongestFetch = 5s;
  /// The same before a press or an exit. Firmware that is listening fetches at least ten times a second.
  static constexpr Duration kHurriedFetch = 200ms;

  struct State {
    bool online = false;
    bool busy = false;
    std::string problem;
    Leds leds;
    /// Of the sequence that is being typed.
    size_t sent = 0;
    size_t total = 0;
    Mice mice;
    /// The PC took keys until we interrupted the keyboard, so after a reset it will again.
    bool awaits_a_reset = false;
  };

  /// How long a tap may be held back. Firmware may listen for its key for little more than that.
  static constexpr Duration kLongestHoldBack = 500ms;

  struct TapPace {
    /// From the start of one tap to the next, though there is always a short pause between them.
    Duration interval;
    /// While this is true, a tap that is due waits. It may be empty, and is asked on the serving thread.
    std::function<bool()> holds_back;
  };

  /// `before_a_key` is called on the serving thread, for all keys but those that are tapped.
  /// `button_note` is the Pointer's.
  Keyboard(
      KeyboardOpener open, Clock& clock, std::function<void()> before_a_key = [] {},
      std::filesystem::path button_note = {});

  void add(KeyJob job);
  /// Is merged with other moves, and sent while no job is waiting. It is no input, so nobody hears if it
  /// fails.
  void move(const KeySource& source, const Motion& motion);
  /// Sends the job's sequence again and again until the time is over, it is no longer wanted, or input comes.
  /// It outlasts a press and a PC that is restarting, and what is lost of it halts nobody.
  void tap(KeyJob job, Duration length, TapPace pace = {});
  /// Ends all typing and tapping, and releases all keys.
  void reset(std::function<void(const TypingOutcome&)> done);
  /// Ends all typing but the tapping, and has all keys released or taken back.
  void before_a_press(const std::string& presser_address);
  /// The same for a process that is about to be suspended.
  void before_a_pause();
  /// Waits a moment for either to be done.
  void await_release();
  /// Runs `work` with the device closed, between two jobs, and throws Error instead while a text is being
  /// typed. False if the PC took keys before, and has not found the keyboard again within seconds.
  bool interrupt(const std::function<void()>& work);
  /// Ends everything, for good.
  void stop();

  /// Until the source hangs up, `tell` gets the cause of each halt that concerns it. Any thread may call it.
  using HaltListener = std::function<void(const std::string& cause)>;
  void listen(const KeySource& source, const HaltListener& tell);

  /// As KeyQueue has them.
  void note_loss(const KeySource& source, const std::string& cause);
  [[nodiscard]] std::optional<std::string> halt_of(const KeySource& source) const;
  void acknowledge(const KeySource& source);
  void hear_from(const KeySource& source);
  void hang_up(const KeySource& source, bool broke);
  [[nodiscard]] State state() const;

  /// Works until stop(), in real time, and returns or throws with all keys released.
  void serve();
  /// Does one piece of work. False if there was none.
  bool serve_once();

 private:
  struct Tapping {
    KeyJob job;
    TapPace pace;
    Instant end;
    Instant next_at;
    bool is_called_off = false;
    TypingOutcome sum;
    TypingOutcome last_refusal;
  };

  bool may_wait(Duration waited) override;
  bool may_go_on(size_t sent) override;

  /// Runs `change` under the lock, and then tells of the jobs that have ended and of new halts.
  void change_queue(const std::function<void()>& change);
  void call_off_and_release(const std::string& cause);
  [[nodiscard]] bool still_taps(const Tapping& tapping) const;
  bool release_if_asked();
  bool serve_turn();
  bool serve_tapping();
  bool serve_moves();
  TypingOutcome type(const KeyJob& job, Instant queued_at);
  void take_stock();

  Clock& clock_;
  std::function<void()> before_a_key_;
  /// Whoever holds this is the serving thread for the time being.
  std::timed_mutex serving_;
  /// Only the serving thread uses these. At most one of the pointers is set, to what is being typed.
  Typist typist_;
  const KeyQueue::Turn* turn_ = nullptr;
  const Tapping* tapped_ = nullptr;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  KeyQueue queue_{clock_};
  Moves moves_;
  std::map<KeySource, HaltListener> listeners_;
  /// All but the last are called off, and wait to be told.
  std::list<Tapping> tappings_;
  uint64_t releases_asked_ = 0;
  uint64_t releases_done_ = 0;
  bool is_stopping_ = false;
  State state_;
};

}  // namespace vgac::service
