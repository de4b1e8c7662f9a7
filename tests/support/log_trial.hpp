#pragma once

#include <string>

#include "libvgac/base/clock.hpp"

namespace vgac::test {

/// A console prints a log with empty lines, progress bars, runs of equal lines, and clears after a pause of
/// 0.5 s.
struct LogTrial {
  /// 720 for the text mode, or 1024.
  int width = 720;
  int lines_a_second = 10;
  int lines = 150;
  unsigned seed = 1;
};

struct LogScore {
  void add(const LogScore& more);
  [[nodiscard]] bool is_exact() const { return kept == printed && is_honest() && gaps == 0; }
  [[nodiscard]] bool is_honest() const { return false_lines == 0 && lost_unmarked == 0; }

  /// The lines that are not empty; those of them that were logged in order; and of those, the ones with
  /// U+FFFD.
  int printed = 0;
  int kept = 0;
  int partly_unread = 0;
  /// Altered, repeated or out of order.
  int false_lines = 0;
  int lost_unmarked = 0;
  int gaps = 0;
  /// What went wrong, for a reader.
  std::string faults;
};

/// Through the board, the driver, and the daemon's console. The judge shares no code with them.
LogScore try_log(const LogTrial& trial, std::string_view board);

}  // namespace vgac::test
