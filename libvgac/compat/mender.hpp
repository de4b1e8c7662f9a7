#pragma once

#include "libvgac/base/clock.hpp"
#include "libvgac/compat/change_finder.hpp"

namespace vgac {

/// Votes leave a rare pixel wrong beside an edge, and a small real change looks just the same. This class
/// picks such pixels to be measured again, once for each colour that they show. On a screen that has long
/// been still it asks for repeated conflicts first, so that the picture settles. It judges the row that the
/// ChangeFinder examined last.
class Mender {
 public:
  Mender(const Geometry& geometry, const Picture& picture, const Ladder& ladder, const ChangeFinder& finder);

  [[nodiscard]] bool may_be_a_miscount(int y) const;
  /// The columns to measure again, if any. Valid until the next call.
  std::span<const int> columns_to_mend(int y, Instant now);

  /// To be called each time a row is captured.
  void note_sight(int y, Instant now);
  /// The row has changed beyond doubt, so those around it may have too.
  void note_change(int y, Instant now);
  void stop_mending(int y) { rows_[y].mending = false; }
  /// What is open in the row is being measured again, not because it has plainly changed.
  [[nodiscard]] bool is_mending(int y) const { return rows_[y].mending; }
  [[nodiscard]] bool has_seen(int y) const { return rows_[y].changed_at.has_value(); }

 private:
  struct Row {
    /// When it was last being measured after a change beyond doubt.
    std::optional<Instant> changed_at;
    Instant suspected_at;
    /// A column that has shown a conflict, and how often since then.
    int suspect = 0;
    int suspicions = 0;
    bool mending = false;
  };

  /// Pixels are so short that a stroke one pixel wide can slip between all the votes.
  [[nodiscard]] bool strokes_can_hide() const { return geometry_.pitch < 1.4; }
  /// All the conflicts are among graded levels, where votes are less sure and a second try no surer.
  [[nodiscard]] bool is_in_soft_drawing(int y) const;
  [[nodiscard]] uint8_t digest(int x, int y) const;
  uint8_t& mark(int x, int y) { return marks_[static_cast<size_t>(y) * geometry_.width + x]; }

  const Geometry& geometry_;
  const Picture& picture_;
  const Ladder& ladder_;
  const ChangeFinder& finder_;
  std::vector<Row> rows_;
  /// For each pixel, a digest of the colour that it showed when it was last mended.
  std::vector<uint8_t> marks_;
  std::vector<int> columns_;
};

}  // namespace vgac
