#pragma once

#include "daemon/config/options.hpp"
#include "daemon/console/cell_stream.hpp"
#include "daemon/console/events.hpp"
#include "daemon/console/picture_stream.hpp"
#include "daemon/history/recorder.hpp"
#include "daemon/text/approximator.hpp"
#include "daemon/text/font_keeper.hpp"
#include "daemon/text/interpreter.hpp"
#include "daemon/text/screen_log.hpp"
#include "daemon/text/waits.hpp"
#include "daemon/work/fault_barrier.hpp"

namespace vgac::service {

/// The screen as text, and all that follows from it: the log, the waits, the events and the history. It does
/// its work on threads of its own, except in virtual time, and any thread may call it. All of that work runs
/// behind a barrier, so a part that fails costs only what it was doing.
class Console final : public Observer {
 public:
  Console(const Options& options, FaultBarrier& barrier);

  void on_frame(const SharedFrame& frame, Instant time) override;
  void on_status(const Status& status, Instant time) override;
  void before_a_press(const std::string& button);
  /// Keeps the last screen, and waits until its threads have nothing left to do.
  void finish();

  [[nodiscard]] Reading reading() const;
  /// Empty if the history has no such entry. It may have to read the picture again, which takes milliseconds.
  std::optional<std::string> past_text(uint64_t id);
  /// The same with the places of its characters, for which it always reads the picture again.
  std::optional<text::Screen> past_screen(uint64_t id);
  /// Returns when the history has the screen as it is now, or after a few seconds if the disk hangs. While
  /// the screen changes, it returns at most once a second.
  void bring_history_up_to_date();
  void reload_fonts();
  /// Null if the history is off.
  [[nodiscard]] HistoryStore* history() { return history_ ? &*history_ : nullptr; }
  [[nodiscard]] const ScreenLog& log() const { return log_; }
  [[nodiscard]] Waits& waits() { return waits_; }
  [[nodiscard]] Events& events() { return events_; }
  [[nodiscard]] CellStream& cell_stream() { return cell_stream_; }
  [[nodiscard]] PictureStream& picture_stream() { return picture_stream_; }

 private:
  std::function<void()> behind_barrier(const char* part, std::function<void()> job);
  Defer defer_to(WorkQueue& queue, const char* part, size_t most_waiting = SIZE_MAX);
  void report(Instant time, bool is_urgent);
  void interpret(const Interpreter::Report& report, bool has_sync);
  Reading read(const Interpreter::Report& report);
  /// These two start their part afresh if `work` throws.
  std::vector<LogLine> with_log(const std::function<std::vector<LogLine>()>& work);
  void with_recorder(const std::function<void(HistoryRecorder&)>& work);

  FaultBarrier& barrier_;
  bool is_virtual_time_;
  WallTime started_ = host::wall_now();
  /// Only the driver's thread uses these.
  Interpreter::Report latest_;
  bool has_sync_ = false;

  /// In virtual time the driver's thread does the reading, and a press must not come between.
  std::mutex virtual_time_mutex_;
  Interpreter interpreter_;
  FontKeeper fonts_;
  Approximator approximator_;
  ScreenLog log_;
  Waits waits_;
  Events events_{log_};
  CellStream cell_stream_;
  PictureStream picture_stream_;
  std::optional<HistoryStore> history_;
  std::optional<HistoryRecorder> recorder_;
  std::mutex renewal_mutex_;
  std::chrono::steady_clock::time_point next_renewal_at_;
  mutable std::mutex mutex_;
  Reading reading_;

  /// Last, since their jobs use the rest. Each ends before those that it gives jobs to.
  WorkQueue disk_jobs_;
  WorkQueue pattern_jobs_;
  WorkQueue recognising_jobs_;
  WorkQueue reading_jobs_;
};

}  // namespace vgac::service
