#pragma once

#include <atomic>

#include "daemon/history/losses.hpp"
#include "daemon/history/store.hpp"
#include "daemon/work/work_queue.hpp"

namespace vgac::service {

/// Chooses the screens worth keeping. The newest entry is a *draft* of the present screen, which later drafts
/// replace. It becomes final, with the best picture that there was, when something on it is about to be lost.
/// Its methods are for one thread, and leave the writing to `defer`.
class HistoryRecorder {
 public:
  HistoryRecorder(HistoryStore& store, Defer defer) : store_(store), defer_(std::move(defer)) {}

  void take(const Reading& reading);
  /// Keeps the screen as it is now, such as before a press.
  void mark(const std::string& reason);
  /// Keeps at once what it would keep soon, so that a search misses nothing that the screen has shown.
  void catch_up();
  /// For after a fault: forgets the screens that it was following. All that has been kept stays.
  void start_afresh();

 private:
  /// A screen that has lost some lines. In mid-scroll they may come back.
  struct Doubt {
    Reading reading;
    LineLosses::Loss loss;
    Instant until;
  };

  void turn_to(const Reading& reading);
  void settle_doubts(Instant now);
  void update_draft();
  /// For what can go on all night, as a film or a scrolling log does.
  bool spend_allowance(Instant now);
  void make_final(const std::vector<std::u32string>& lines);
  void keep(const Reading& reading, std::string_view reason, bool is_draft);

  HistoryStore& store_;
  Defer defer_;

  /// The latest live reading, until the signal ends. And the latest of a picture without text that stood
  /// still.
  std::optional<Reading> present_;
  std::optional<Reading> steady_picture_;
  /// The latest that was not in mid-change.
  std::optional<Reading> whole_;
  LineLosses losses_;
  std::vector<Doubt> doubts_;
  /// The lines of the last two final entries.
  std::array<std::vector<std::u32string>, 2> kept_;

  struct Written {
    std::weak_ptr<const Page> page;
    std::vector<std::u32string> lines;
    std::string reason;
    Instant time;
    Instant changed_at;
    bool is_settled = false;
    bool is_finished = false;
    size_t approximate_lines = 0;
  } written_;
  /// A page that is known to show nothing.
  std::weak_ptr<const Page> blank_;
  Duration draft_interval_ = 1s;
  Instant allowance_spent_until_;
  std::atomic<int> queued_ = 0;

  /// Only deferred jobs use these.
  uint64_t draft_id_ = 0;
  bool is_failing_ = false;
};

}  // namespace vgac::service
