#pragma once

#include <climits>

#include "cli/loop/pc.hpp"

namespace vgac::cli {

/// In one row, and with some column in common.
bool is_at(const text::Highlight& mark, int row, Range columns);

/// The mark without any part that begins in this column or later. Two spaces part a mark's text.
text::Highlight cut_at(text::Highlight mark, int column, const Look& look);

/// Tells the highlight from all else that stands out on a screen, such as a warning or a field behind a
/// popup. The highlight is what moves when an arrow is pressed. A line of help may move with it, but its text
/// comes and goes, while an entry's text is there without the highlight too.
class Movement {
 public:
  struct Arrival {
    text::Highlight mark;
    /// The mark's text from this column on is such help, in the same row and colours.
    int help_column = INT_MAX;
  };

  /// From two looks before the key, since any one look may have missed a mark.
  Movement(const Look& earlier, Look last);

  /// The entry that has been marked since then, in place of another. Empty unless there is exactly one such.
  [[nodiscard]] std::optional<Arrival> arrival_in(const Look& look) const;
  [[nodiscard]] const Look& before() const { return before_; }

 private:
  // The three ways in which a highlight arrives.
  [[nodiscard]] std::optional<Arrival> as_a_step(const text::Highlight& mark, const Look& look) const;
  [[nodiscard]] std::optional<Arrival> as_a_scroll(const text::Highlight& mark, const Look& look) const;
  [[nodiscard]] std::optional<Arrival> as_a_new_page(const text::Highlight& mark, const Look& look) const;
  /// If the mark is new: those that have gone from other places.
  [[nodiscard]] std::vector<text::Highlight> forerunners_of(const text::Highlight& mark,
                                                            const Look& look) const;

  std::vector<text::Highlight> marks_before_;
  Look before_;
};

}  // namespace vgac::cli
