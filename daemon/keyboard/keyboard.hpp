#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include "daemon/keyboard/typist.hpp"

namespace vgac::service {

/// The companion keyboard, shared by all clients. Their jobs are done whole and in turn, on a thread of its
/// own. Any thread may call it.
class Keyboard {
 public:
  using Owner = Typist::Owner;
  using Done = std::function<void(const TypingOutcome&)>;

  /// A press that has waited this long is dropped, since the screen may have moved on.
  static constexpr Duration kLatestPress = 1s;
  /// The keys of an owner that has been silent for this long are released.
  static constexpr Duration kLongestSilence = 2s;

  struct State {
    bool online = false;
    bool busy = false;
    std::string problem;
    Leds leds;
  };

  explicit Keyboard(KeyboardOpener open);
  ~Keyboard() { stop(); }
  /// Abandons all jobs, and returns when all keys are released.
  void stop();
  /// The same, but more jobs may come. A process that is about to be suspended must hold no key.
  void release_before_a_pause();

  void send(KeySequence sequence, Done done);
  /// Sends it again and again until the time is over, it is no longer wanted, or another job comes. It
  /// outlasts a PC that is restarting.
  void repeat(KeySequence sequence, Duration length, Done done);
  void set_key(Owner owner, Usage key, bool down, Done done);
  /// The owner is still there.
  void hear_from(Owner owner);
  void release(Owner owner);
  /// Abandons the jobs that there are, and releases all keys.
  void reset(Done done);
  [[nodiscard]] State state() const;

 private:
  struct Job {
    std::function<TypingOutcome()> work;
    Done done;
    /// How much memory it holds, in keys.
    size_t weight = 1;
  };

  void add(Job job);
  /// The same sequence, but ended by reset() too.
  KeySequence revocable(KeySequence sequence);
  void release_silent_owners();
  void note_state(bool busy);
  void serve();

  SystemClock clock_;
  Typist typist_;
  std::atomic<uint64_t> resets_ = 0;
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Job> jobs_;
  /// Those who may hold keys, and when each was last heard from.
  std::map<Owner, Instant> owners_;
  State state_;
  bool stopping_ = false;
  std::thread thread_{[this] { serve(); }};
};

}  // namespace vgac::service
