#pragma once

#include <set>

#include "text/screen.hpp"

namespace vgac::text {

/// A clock and a progress bar may change at any time.
constexpr long kRestlessRows = 2;

/// A row of the console, as a frame has it.
struct ConsoleLine {
  std::u32string text;
  RowOfCells state{};
  /// Each of its cells has a sure shape.
  bool is_exact = true;
};

std::vector<ConsoleLine> console_lines(const Screen& screen);

/// Lines that stood on the screen together. A frame is no snapshot, since its rows come from different times.
struct Snapshot {
  Instant time;
  /// It is the whole of a screen that was at rest, and not one strip.
  bool is_whole = false;
  int height = 0;
  /// Its first line was also seen in the row above it.
  bool is_in_a_run = false;
  /// By row.
  std::vector<std::pair<int, ConsoleLine>> lines{};
};

/// Cuts a series of frames into snapshots.
class SnapshotCutter {
 public:
  /// Those that are new in this frame, the oldest first.
  std::vector<Snapshot> cut(const std::vector<ConsoleLine>& screen, Instant now);

 private:
  struct Row {
    std::u32string text;
    Instant changed_at;
    /// When it last lost some text.
    Instant overwritten_at{-1h};
    /// It has lost text, and what it has now may be a mix of two moments.
    bool is_in_doubt = false;
    Instant outlined_at{-1h};
  };

  std::vector<Snapshot> strips_of(const std::vector<ConsoleLine>& screen);
  [[nodiscard]] std::optional<Snapshot> whole_of(const std::vector<ConsoleLine>& screen, Instant now) const;

  std::vector<Row> rows_;
  /// Hashes of two lines that a strip has shown one above the other.
  std::set<std::pair<size_t, size_t>> neighbours_;
};

}  // namespace vgac::text
