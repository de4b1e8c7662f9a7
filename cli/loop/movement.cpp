#include "cli/loop/movement.hpp"

#include <algorithm>
#include <functional>

#include "text/cell_image.hpp"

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

/// Its text may differ, since a clock ticks and a reading gets better.
bool is_among(const Highlight& mark, const Marks& marks) {
  return std::ranges::any_of(
      marks, [&](const Highlight& other) { return have_one_place(mark, other) && look_alike(mark, other); });
}

/// Keeps only those for which `is_better` holds, unless that is none.
void prefer(Marks& marks, const std::function<bool(const Highlight&)>& is_better) {
  if (std::ranges::any_of(marks, is_better)) std::erase_if(marks, std::not_fn(is_better));
}

}  // namespace

bool is_at(const Highlight& mark, int row, Range columns) {
  return mark.row == row && !mark.columns.within(columns).empty();
}

Movement::Movement(const Look& earlier, Look last)
    : marks_before_(earlier.marks()), before_(std::move(last)) {
  std::ranges::copy(before_.marks(), std::back_inserter(marks_before_));
}

bool Movement::has_scrolled_under(const Highlight& mark, const Look& look) const {
  if (look.columns != before_.columns || look.sure_cells.size() != before_.sure_cells.size()) return false;
  const auto has_changed = [&](int row) {
    for (int column = mark.columns.begin; row >= 0 && column < mark.columns.end; ++column) {
      const size_t place = row * look.columns + column;
      if (place < look.sure_cells.size() && look.sure_cells[place] != before_.sure_cells[place] &&
          look.sure_cells[place] != text::kUnread && before_.sure_cells[place] != text::kUnread)
        return true;
    }
    return false;
  };
  return has_changed(mark.row) && std::ranges::any_of(std::array{-2, -1, 1, 2},
                                                      [&](int step) { return has_changed(mark.row + step); });
}

std::optional<Highlight> Movement::arrival_in(const Look& look) const {
  const Marks now = look.marks();
  Marks gone = marks_before_;
  std::erase_if(gone, [&](const Highlight& mark) { return is_among(mark, now); });
  Marks arrivals = now;
  std::erase_if(arrivals, [&](const Highlight& mark) {
    return is_among(mark, marks_before_) || std::ranges::all_of(gone, std::bind_front(have_one_place, mark));
  });
  if (arrivals.empty())
    std::ranges::copy_if(now, std::back_inserter(arrivals), [&](const Highlight& mark) {
      return is_among(mark, marks_before_) && has_scrolled_under(mark, look);
    });
  // A line of help may have changed with the highlight. But the highlight keeps its colours and its column.
  prefer(arrivals, [&](const Highlight& mark) {
    return std::ranges::any_of(gone, [&](const Highlight& old) {
      return look_alike(mark, old) && is_at(mark, mark.row, old.columns);
    });
  });
  prefer(arrivals, [&](const Highlight& mark) { return is_among(mark, look.highlights); });
  return arrivals.size() == 1 ? std::optional(arrivals[0]) : std::nullopt;
}

}  // namespace vgac::cli
