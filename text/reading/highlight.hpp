#pragma once

#include "text/pattern.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// An entry of a menu that stands out from the others.
struct Highlight {
  /// It is surely highlighted, and matches whatever its unread characters are.
  [[nodiscard]] bool surely_matches(const Pattern& pattern) const;

  int row = 0;
  Range columns;
  std::u32string text;
  /// It has been read in full, and neither it nor the rows around it are guesses.
  bool is_sure = false;
  /// The same, except that some of its glyphs may have no name.
  bool is_sure_where_read = is_sure;
  /// Of its last character, as 0xRRGGBB. The first may have an ink of its own, as the entry's key.
  uint32_t ink = 0;
  uint32_t paper = 0;
};

/// All that stands out on a screen.
/// One picture cannot prove which mark is the highlight; only its moving can.
struct Marks {
  /// The likeliest. That is one, as a rule, and several if nothing tells which of them is the chosen entry.
  std::vector<Highlight> highlights;
  /// Those that are more likely fields, buttons or warnings.
  std::vector<Highlight> others;
};

Marks find_marks(const Screen& screen);

}  // namespace vgac::text
