#pragma once

#include <deque>
#include <filesystem>
#include <mutex>

#include "daemon/text/reading.hpp"
#include "daemon/work_queue.hpp"
#include "text/scrollback.hpp"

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
  /// With an empty `folder` the lines are kept in memory only. `defer` does the writing.
  ScreenLog(const std::filesystem::path& folder, size_t most_bytes, Defer defer);

  /// These two are for one thread only, and return the new lines.
  std::vector<LogLine> take(const Reading& reading);
  std::vector<LogLine> flush();

  [[nodiscard]] std::vector<LogLine> lines_since(WallTime time) const;

 private:
  void load(const std::filesystem::path& file);
  LogLine keep(WallTime time, std::string text);
  std::vector<LogLine> add(const std::vector<text::Scrollback::Entry>& entries);
  void write(const std::string& bytes);

  std::filesystem::path file_;
  size_t most_bytes_;
  Defer defer_;
  text::Scrollback scrollback_;
  Reading last_;
  bool is_failing_ = false;

  mutable std::mutex mutex_;
  std::deque<LogLine> lines_;
  size_t bytes_ = 0;
  uint64_t last_number_ = 0;
};

}  // namespace vgac::service
