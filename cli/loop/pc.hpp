#pragma once

#include <type_traits>

#include "text/reading/highlight.hpp"

namespace vgac::cli {

/// The screen's text at one moment. A *place* counts the cells row by row, so a line that wraps stays in one
/// piece.
struct Look {
  /// Text that stands in no cells, and is only ever a guess. Its place is in pixels.
  struct ApproximateLine {
    std::string text;
    Range across;
    Range down;
  };

  [[nodiscard]] size_t rows() const { return cells.size() / columns; }
  [[nodiscard]] size_t start_of_row(size_t place) const { return place - place % columns; }
  [[nodiscard]] std::u32string row(size_t number) const { return cells.substr(number * columns, columns); }
  /// All that stands out, with the likeliest highlights first.
  [[nodiscard]] std::vector<text::Highlight> marks() const;
  /// The last lines that hold text, for a message.
  [[nodiscard]] std::string ending() const;

  bool is_live = false;
  size_t columns = 1;
  /// The first has guesses too. The second has U+FFFD in their place.
  std::u32string cells;
  std::u32string sure_cells;
  std::optional<size_t> cursor;
  std::vector<text::Highlight> highlights;
  std::vector<text::Highlight> other_marks;
  /// Of the first cell, in pixels.
  int left = 0;
  int top = 0;
  int cell_width = 0;
  int cell_height = 0;
  std::vector<ApproximateLine> approximate;
};

/// The PC as a person at its console has it. The methods throw Error.
class Pc {
 public:
  virtual ~Pc() = default;
  virtual Look look() = 0;
  /// Both return when the keys have been sent, which is before the PC has acted on them.
  virtual void type(const std::string& text) = 0;
  virtual void press(const std::string& chord, size_t times) = 0;
  virtual Clock& clock() = 0;
};

constexpr Duration kTimeBetweenLooks = 25ms;

/// Looks until `find` has given one finding twice, at least `hold` apart, with no other finding in between.
/// It gives none for a look that is in doubt, as a row is at each blink of its cursor.
template <typename Find, typename Finding = std::invoke_result_t<Find, const Look&>>
Finding await_steady(Pc& pc, Duration patience, Duration hold, Find find) {
  const Instant deadline = pc.clock().now() + patience + hold;
  Finding held;
  Instant held_since;
  for (;; pc.clock().sleep_for(kTimeBetweenLooks)) {
    const Instant asked_at = pc.clock().now();
    Finding found = find(pc.look());
    if (found && found == held && asked_at - held_since >= hold) return found;
    if (found && found != held) {
      held = found;
      held_since = pc.clock().now();
    } else if (asked_at >= deadline) {
      return std::nullopt;
    }
    if (asked_at >= deadline + hold + patience) return std::nullopt;
  }
}

}  // namespace vgac::cli
