#pragma once

#include <atomic>
#include <list>

#include "daemon/text/reading.hpp"
#include "daemon/work/work_queue.hpp"
#include "text/pattern.hpp"

namespace vgac::service {

/// Clients that wait for something to show on the screen. Any thread may call the methods, which return at
/// once: the patterns are tried in `defer`'s jobs, one after another.
class Waits {
 public:
  enum class Outcome : uint8_t { kMet, kFailed, kTimedOut };

  /// It is met when all that it asks for holds at once.
  struct Wait {
    std::optional<text::Pattern> text;
    /// If this shows, even as a guess, the wait has failed, even if it is met too.
    std::optional<text::Pattern> failure;
    std::optional<text::Pattern> highlight;
    /// The patterns see only what has appeared since the last key or press, or without any since it began.
    bool only_new = false;
    /// `text` may match approximate text, or anything at all that may be on the screen.
    bool takes_approximate = false;
    bool takes_guesses = false;
    std::optional<Duration> stillness;
    /// True for a picture, and false for no sync.
    std::optional<bool> signal;
    /// The picture is fully measured; its text is final too.
    bool settled = false;
    bool has_all_text = false;
    std::optional<Duration> timeout;
    std::function<bool()> is_wanted;
    /// If set, it hears after each try in vain whether text has come that is still being read.
    std::function<void(bool)> on_try;
    /// With the line that matched, or at the timeout with a few sentences on what there was instead.
    std::function<void(Outcome, const std::string&)> done;
  };

  explicit Waits(Defer defer) : defer_(std::move(defer)) {}

  void add(Wait wait);
  void take(const Reading& reading, bool has_sync);
  /// A key or a press is about to reach the PC.
  void note_input();
  /// The PC is being reset. What the screen shows at present is about to go, and must end no wait.
  void distrust_the_screen();

 private:
  /// What a wait's patterns are tried on.
  struct Texts {
    bool operator==(const Texts&) const = default;

    std::string sure;
    std::string approximate;
    std::string guessed;
  };
  /// The last reading before a key or a press.
  struct Input {
    Instant time;
    std::shared_ptr<const Page> page;
  };
  struct Waiter {
    Wait wait;
    Instant began;
    /// Empty unless only new text counts.
    std::optional<Input> after;
    /// The texts that its patterns were last tried on, and what they found.
    std::optional<Texts> tried;
    std::optional<std::string> found;
    bool has_lost_the_picture = false;
  };

  [[nodiscard]] Texts texts(const std::optional<Input>& after) const;
  [[nodiscard]] std::optional<std::string> highlight_for(const Waiter& waiter) const;
  [[nodiscard]] std::string what_there_is(const Waiter& waiter) const;
  bool ends(Waiter& waiter, const Texts& texts) const;
  void update_distrust();
  void try_all();

  Defer defer_;
  std::atomic<int> queued_ = 0;
  std::list<Waiter> waiters_;
  Reading reading_;
  bool has_sync_ = false;
  std::optional<Input> last_input_;
  std::shared_ptr<const Page> distrusted_;
  Instant distrusted_until_;
};

}  // namespace vgac::service
