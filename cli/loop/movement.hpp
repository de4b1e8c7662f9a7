#pragma once

#include "cli/loop/pc.hpp"

namespace vgac::cli {

/// In one row, and with some column in common.
bool is_at(const text::Highlight& mark, int row, Range columns);

/// Tells the highlight from all else that stands out on a screen, such as a warning or a field behind a
/// popup. The highlight is what moves when an arrow is pressed.
class Movement {
 public:
  /// From two looks before the key, since any one look may have missed a mark.
  Movement(const Look& earlier, Look last);

  /// The mark that has come since then, while another has gone. Empty unless there is exactly one such.
  [[nodiscard]] std::optional<text::Highlight> arrival_in(const Look& look) const;
  [[nodiscard]] const Look& before() const { return before_; }

 private:
  /// The list has moved under a mark that stays in its row.
  [[nodiscard]] bool has_scrolled_under(const text::Highlight& mark, const Look& look) const;

  std::vector<text::Highlight> marks_before_;
  Look before_;
};

}  // namespace vgac::cli
