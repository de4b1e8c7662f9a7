#include "cli/loop/movement.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "text/grid/cell_image.hpp"

namespace vgac::cli {
namespace {

using text::Highlight;
using Marks = std::vector<Highlight>;

bool have_one_place(const Highlight& one, const Highlight& other) {
  return is_at(one, other.row, other.columns);
}

bool look_alike(const Highlight& one, const Highlight& other) {
  return text::is_alike(one.ink, other.ink) && text::is_alike(one.paper, other.paper);
}

/// In the same colours and the same column.
bool is_a_twin(const Highlight& one, const Highlight& other) {
  return look_alike(one, other) && is_at(one, one.row, other.columns);
}

/// Its text may differ, since a clock ticks and a reading gets better.
bool is_among(const Highlight& mark, const Marks& marks) {
  return std::ranges::any_of(
      marks, [&](const Highlight& other) { return have_one_place(mark, other) && look_alike(mark, other); });
}

/// One row of a look.
struct Row {
  [[nodiscard]] char32_t at(int column) const { return cell_of(look.cells, column); }
  [[nodiscard]] char32_t surely_at(int column) const { return cell_of(look.sure_cells, column); }
  [[nodiscard]] char32_t cell_of(const std::u32string& cells, int column) const {
    const size_t place = number * look.columns + column;
    return number >= 0 && std::cmp_less(column, look.columns) && place < cells.size() ? cells[place]
                                                                                      : text::kUnread;
  }

  const Look& look;
  int number;
};

std::vector<Range> parts_of(Row row, Range columns) {
  std::vector<Range> parts;
  for (int column = columns.begin; column < columns.end; ++column) {
    if (row.at(column) == ' ') continue;
    if (parts.empty() || column - parts.back().end >= 2) parts.push_back({column, column});
    parts.back().end = column + 1;
  }
  return parts;
}

/// Compares the characters that one row has in these columns with another row. It counts those that the
/// other has too, and those that it surely lacks.
struct Likeness {
  Likeness(Row one, Row other, Range columns) {
    for (int column = columns.begin; column < columns.end; ++column) {
      if (one.at(column) == ' ' || one.at(column) == text::kUnread) continue;
      ++all;
      same += one.at(column) == other.at(column) ? 1 : 0;
      different +=
          other.surely_at(column) != text::kUnread && other.surely_at(column) != one.at(column) ? 1 : 0;
    }
  }

  int all = 0;
  int same = 0;
  int different = 0;
};

/// Only text counts, since what is left of a bar that is half wiped reads as blocks.
bool has_changed(Row one, Row other, Range columns) {
  const auto is_text = [](char32_t cell) { return cell != text::kUnread && !text::is_drawing(cell); };
  for (int column = columns.begin; column < columns.end; ++column) {
    const std::array cells = {one.surely_at(column), other.surely_at(column)};
    if (cells[0] != cells[1] && std::ranges::all_of(cells, is_text)) return true;
  }
  return false;
}

/// Empty unless the marked text also stands in the other row, where it has no mark. Otherwise it gives the
/// column from which the rest is missing there. A few characters may have been misread.
std::optional<int> help_column_of(Row marked, Row unmarked, Range columns) {
  const std::vector<Range> parts = parts_of(marked, columns);
  if (parts.empty()) return std::nullopt;
  if (const Likeness first(marked, unmarked, parts[0]);
      2 * first.same <= first.all || 4 * first.different > first.all)
    return std::nullopt;
  for (const Range part : parts) {
    if (const Likeness likeness(marked, unmarked, part); 2 * likeness.different > likeness.all)
      return part.begin;
  }
  return INT_MAX;
}

}  // namespace

bool is_at(const Highlight& mark, int row, Range columns) {
  return mark.row == row && !mark.columns.within(columns).empty();
}

Highlight cut_at(Highlight mark, int column, const Look& look) {
  const Row row{look, mark.row};
  const std::vector<Range> parts = parts_of(row, mark.columns);
  const auto help = std::ranges::find_if(parts, [&](Range part) { return part.begin >= column; });
  if (help == parts.end() || help == parts.begin()) return mark;
  mark.columns.end = std::prev(help)->end;
  mark.text.clear();
  for (int at = mark.columns.begin; at < mark.columns.end; ++at) {
    if (row.at(at) != ' ' || row.at(at - 1) != ' ') mark.text += row.at(at);
  }
  return mark;
}

Movement::Movement(const Look& earlier, Look last)
    : marks_before_(earlier.marks()), before_(std::move(last)) {
  std::ranges::copy(before_.marks(), std::back_inserter(marks_before_));
}

Marks Movement::forerunners_of(const Highlight& mark, const Look& look) const {
  Marks gone = is_among(mark, marks_before_) ? Marks() : marks_before_;
  std::erase_if(gone, [&, now = look.marks()](const Highlight& old) {
    return is_among(old, now) || have_one_place(old, mark);
  });
  return gone;
}

std::optional<Movement::Arrival> Movement::as_a_step(const Highlight& mark, const Look& look) const {
  const auto column = help_column_of({look, mark.row}, {before_, mark.row}, mark.columns);
  return column && !forerunners_of(mark, look).empty() ? std::optional(Arrival{mark, *column}) : std::nullopt;
}

std::optional<Movement::Arrival> Movement::as_a_scroll(const Highlight& mark, const Look& look) const {
  const auto old =
      std::ranges::find_if(marks_before_, [&](const Highlight& one) { return is_among(one, {mark}); });
  if (old == marks_before_.end() || !has_changed({look, mark.row}, {before_, mark.row}, mark.columns))
    return std::nullopt;
  for (const int row : {mark.row - 1, mark.row + 1, mark.row - 2, mark.row + 2}) {
    const auto column = help_column_of({before_, mark.row}, {look, row}, old->columns);
    if (column && has_changed({look, row}, {before_, row}, old->columns)) return Arrival{mark, *column};
  }
  return std::nullopt;
}

std::optional<Movement::Arrival> Movement::as_a_new_page(const Highlight& mark, const Look& look) const {
  // A line of help that moves changes two rows, and any rows that make room for it.
  constexpr int kFewestRows = 4;
  int changed = 0;
  for (int row = 0; std::cmp_less(row, look.rows()); ++row)
    changed += has_changed({look, row}, {before_, row}, mark.columns) ? 1 : 0;
  const bool has_a_twin = std::ranges::any_of(forerunners_of(mark, look), std::bind_front(is_a_twin, mark));
  return changed >= kFewestRows && has_a_twin ? std::optional(Arrival{mark}) : std::nullopt;
}

std::optional<Movement::Arrival> Movement::arrival_in(const Look& look) const {
  for (const auto way : {&Movement::as_a_step, &Movement::as_a_scroll, &Movement::as_a_new_page}) {
    std::vector<Arrival> arrivals;
    for (const Highlight& mark : look.marks()) {
      if (auto arrival = (this->*way)(mark, look)) arrivals.push_back(std::move(*arrival));
    }
    if (arrivals.empty()) continue;
    // An entry with an ink of its own stands out again once the highlight is elsewhere, but it has not moved.
    if (arrivals.size() > 1)
      std::erase_if(arrivals, [&](const Arrival& one) {
        return std::ranges::none_of(forerunners_of(one.mark, look), std::bind_front(is_a_twin, one.mark));
      });
    return arrivals.size() == 1 ? std::optional(arrivals[0]) : std::nullopt;
  }
  return std::nullopt;
}

}  // namespace vgac::cli
