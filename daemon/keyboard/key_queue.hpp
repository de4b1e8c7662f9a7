#pragma once

#include <list>
#include <optional>
#include <set>
#include <utility>

#include "daemon/keyboard/input.hpp"

namespace vgac::service {

/// Decides which jobs are typed, and in what order. It keeps one promise: what the PC gets from a sender is
/// what that sender sent, or the start of it. So a *loss*, which is any input that does not arrive whole,
/// *halts* its sender: the rest is refused until the loss is acknowledged. A release is never refused.
class KeyQueue {
 public:
  /// How long live input may wait in all, and how much of that behind a text or another sender.
  static constexpr Duration kLongestWait = 10s;
  static constexpr Duration kLongestWaitBehindOthers = 1s;
  /// The keys of a source that has been silent for this long are released.
  static constexpr Duration kLongestSilence = 2s;
  /// A person must be able to stop a paste, or a flood of keys. So those end when that person's client has
  /// been silent for this long.
  static constexpr Duration kLongestSilenceWhileTyping = 4s;
  /// For a sender that cannot acknowledge, this long without input stands for an acknowledgement.
  static constexpr Duration kQuietToResume = 5s;
  /// A dead network is quiet too. So where the rest may be held up on the way, that time begins only with the
  /// first refused key, which is awaited for longer than TCP goes on trying.
  static constexpr Duration kLongestOutage = 20min;

  struct Turn {
    KeyJob job;
    Instant queued_at;
    Duration behind_others{};
    /// Why it must stop; empty while it may go on.
    std::string called_off;
  };
  /// A job that has ended, whose `done` is still to be called.
  struct Ended {
    KeyJob job;
    TypingOutcome outcome;
  };
  struct NewHalt {
    KeySource sender;
    std::string cause;
  };

  explicit KeyQueue(Clock& clock) : clock_(clock) {}

  /// False if the job has ended at once.
  bool add(KeyJob job);
  /// The first job, which stays in the queue until finish(). Null if there is none.
  const Turn* begin_turn();
  void finish(TypingOutcome outcome);
  /// Drops what has waited too long, and lets go of the keys of silent sources. To be called often.
  void expire();
  std::vector<Ended> take_ended() { return std::exchange(ended_, {}); }
  std::vector<NewHalt> take_new_halts() { return std::exchange(new_halts_, {}); }

  /// Some input of this source has arrived, and is not queued.
  void note_loss(const KeySource& source, const std::string& cause);
  /// Whatever was sent since then may not have arrived.
  void doubt_since(Instant since, const std::string& cause);
  /// Why input from this source is refused; empty if it is not.
  [[nodiscard]] std::optional<std::string> halt_of(const KeySource& source) const;
  void acknowledge(const KeySource& source) { halts_.erase(source.sender()); }

  void hear_from(const KeySource& source);
  /// A connection that may type has ended. If it `broke`, input may have been lost on the way.
  void hang_up(const KeySource& source, bool broke);
  /// Ends all input that is waiting or under way. The caller releases the keys.
  void call_off(const std::string& cause);
  /// Also ends each run of single keys that goes on without a pause, though none of them is waiting now.
  /// Requests from `spared_address` may go on, since their client has awaited each answer and made the press.
  void break_runs(const std::string& cause, const std::string& spared_address);

  [[nodiscard]] bool is_empty() const { return turns_.empty(); }
  [[nodiscard]] bool holds_keys() const;

 private:
  using Turns = std::list<Turn>;

  /// What is known of a source that has sent input.
  struct Hands {
    /// The keys that it will hold once its jobs are done.
    std::set<Usage> down;
    Instant heard_at;
    Instant single_key_at = Instant(-1h);
    Instant sent_at = Instant(-1h);
    /// Why its present run of single keys may not go on.
    std::string run_broken_by;
  };
  struct Halt {
    std::string cause;
    Instant quiet_since;
    /// More of what was being typed may be on its way, and none of it has been refused yet.
    bool awaits_the_rest = false;
  };

  std::optional<TypingOutcome> refusal_of(const KeyJob& job);
  [[nodiscard]] bool has_room_for(const KeyJob& job) const;
  bool add_release(KeyJob job);
  /// Halts the sender, drops its input from `later` on, and releases its keys.
  void halt(const KeySource& source, const std::string& cause, Turns::iterator later);
  /// Ends that turn, and returns the one that is then in its place.
  Turns::iterator end_turn(Turns::iterator turn, TypingOutcome outcome);
  [[nodiscard]] Turns::iterator first_waiting() { return std::next(turns_.begin(), is_running_ ? 1 : 0); }
  [[nodiscard]] bool has_lapsed(const KeySource& sender, const Halt& halt) const;
  void charge_waiting_time();
  void end_unattended_typing();

  Clock& clock_;
  Turns turns_;
  bool is_running_ = false;
  Instant charged_until_;
  std::map<KeySource, Hands> hands_;
  /// By sender.
  std::map<KeySource, Halt> halts_;
  std::vector<Ended> ended_;
  std::vector<NewHalt> new_halts_;
};

}  // namespace vgac::service
