#pragma once

#include <deque>
#include <filesystem>
#include <mutex>

#include "daemon/text/reading.hpp"
#include "daemon/work/work_queue.hpp"
#include "text/log/scrollback.hpp"

namespace vgac::service {

struct LogLine {
  /// Rises with each line, within one run of the daemon.
  uint64_t number = 0;
  WallTime time;
  /// Empty for a gap, where lines may have gone by unseen.
  std::string text;
};

/// The lines that have passed over the screen, up to a size. On disk each is its time, a space and its text,
/// in `screen.log` and before that `screen.log.1`.
class ScreenLog {
 public:
  /// A reader takes so many lines at a time, so that it needs little memory however long the log is.
  static constexpr uint64_t kLinesAtOnce = 256;

  /// With an empty `folder` the lines are kept in memory only. `defer` does the writing.
  ScreenLog(const std::filesystem::path& folder, size_t most_bytes, Defer defer);

  /// These three are for one thread only, and return the new lines.
  std::vector<LogLine> take(const Reading& reading);
  std::vector<LogLine> flush();
  /// For after a fault: forgets the lines that are not yet final, and marks a gap in their place.
  std::vector<LogLine> start_afresh();
  /// For that thread too.
  [[nodiscard]] std::vector<text::Scrollback::Entry> latest() const { return scrollback_->latest(); }

  /// Lines are numbered anew in each run of the daemon. This tells one run from another.
  [[nodiscard]] const std::string& run() const { return run_; }
  /// In an empty log the oldest number is one more than the newest.
  [[nodiscard]] uint64_t oldest_number() const;
  [[nodiscard]] uint64_t newest_number() const;
  /// The number of the first line from that time on, or of the first among the last `most` of those.
  [[nodiscard]] uint64_t start_of(WallTime since, std::optional<uint64_t> most) const;
  /// The lines from number `begin` to just before `end`. A gap stands for any that have been dropped.
  [[nodiscard]] std::vector<LogLine> lines(uint64_t begin, uint64_t end) const;

 private:
  void load(const std::filesystem::path& file);
  void begin_scrollback();
  LogLine keep(WallTime time, std::string text);
  std::vector<LogLine> add(const std::vector<text::Scrollback::Entry>& entries);
  /// `numbers` are those of the first line and of the one after the last.
  void write(std::string bytes, std::pair<uint64_t, uint64_t> numbers);

  std::filesystem::path file_;
  size_t most_bytes_;
  Defer defer_;
  const std::string run_ = std::to_string(std::chrono::system_clock::now().time_since_epoch() / 1ms);
  std::optional<text::Scrollback> scrollback_;
  Reading last_;
  /// Only deferred jobs use these. The second is the number of the line that the file should go on with.
  bool is_failing_ = false;
  uint64_t next_on_disk_ = 1;

  mutable std::mutex mutex_;
  std::deque<LogLine> lines_;
  size_t bytes_ = 0;
  LogLine newest_;
};

}  // namespace vgac::service
