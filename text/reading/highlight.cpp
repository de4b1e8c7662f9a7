// A menu marks its chosen entry with a *bar*, which is paper of another colour, or else only with another
// ink. Titles, footers, buttons and input fields have bars too. But an entry has *siblings*, whose text
// begins in the same column.
#include "text/reading/highlight.hpp"

#include <algorithm>
#include <map>

#include "text/grid/cell_image.hpp"

namespace vgac::text {
namespace {

/// So many rows may lie from one entry of a menu to the next.
constexpr int kFarthestSibling = 3;

bool is_letter(char32_t character) {
  return is_alphanumeric(character) || is_accented(character) || is_in_another_script(character);
}
bool is_filler(char32_t character) { return character == ' ' || is_drawing(character); }

/// An entry that cannot be chosen is in a grey that is nearer to the paper.
bool is_greyed_out(uint32_t ink, uint32_t usual_ink, uint32_t paper) {
  return is_alike(ink, (ink & 0xff) * 0x010101) &&
         colour_distance(ink, paper) < colour_distance(usual_ink, paper) + kLeastContrast / 2;
}

class Finder {
 public:
  explicit Finder(const Screen& screen)
      : screen_(screen), columns_(screen.console_columns()), rows_(screen.console_rows()) {}

  [[nodiscard]] Marks find() const {
    std::vector<Highlight> entries;
    std::vector<Highlight> others;
    for (int row = rows_.begin; row < rows_.end; ++row) {
      if (const auto [setting, height] = long_setting_in(row); height > 0) {
        others.push_back(setting);
        row += height - 1;
        continue;
      }
      for (const Range bar : bars_in(row))
        has_siblings(row, bar) ? entries.push_back(describe(row, bar))
                               : others.push_back(describe(row, with_label(row, bar)));
    }
    std::vector<Highlight> rivals;
    for (Highlight& entry : odd_entries(entries)) {
      // A bar in the same row is the field that is being edited.
      std::erase_if(others, [&](const Highlight& bar) { return bar.row == entry.row; });
      const auto is_rival = [&](const Highlight& bar) { return stands_apart_from(bar, entry); };
      (std::ranges::any_of(entries, is_rival) ? rivals : others).push_back(std::move(entry));
    }
    entries.insert(entries.end(), rivals.begin(), rivals.end());
    return entries.empty() ? Marks{others} : Marks{entries, others};
  }

 private:
  [[nodiscard]] char32_t at(int column, int row) const {
    return columns_.contains(column) && rows_.contains(row) ? screen_.at(column, row).character : U' ';
  }

  [[nodiscard]] int first_letter(int row, Range columns) const {
    while (!columns.empty() && !is_letter(at(columns.begin, row))) ++columns.begin;
    return columns.begin;
  }

  /// The cells of one paper from this column on. It is empty if that paper began further left.
  [[nodiscard]] Range paper_from(int column, int row) const {
    const auto goes_on = [&](int next) {
      return is_alike(screen_.at(next - 1, row).paper, screen_.at(next, row).paper);
    };
    if (column > columns_.begin && goes_on(column)) return {column, column};
    Range run{column, column + 1};
    while (run.end < columns_.end && goes_on(run.end)) ++run.end;
    return run;
  }

  /// A setting whose marked value takes several rows, which is too much of one paper to pass for a bar. Also
  /// returns the number of those rows, or 0.
  [[nodiscard]] std::pair<Highlight, int> long_setting_in(int row) const {
    for (int column = columns_.begin + 1; column < columns_.end; ++column) {
      const Range value = is_one_of(at(column, row), U"<[") ? paper_from(column, row) : Range();
      if (value.empty() || with_label(row, value) == value) continue;
      const Range label{with_label(row, value).begin, column};
      Highlight whole = describe(row, {label.begin, value.end});
      int next = row + 1;
      for (; next < rows_.end && first_letter(next, label) == column; ++next) {
        const Range more = paper_from(column, next);
        if (first_letter(next, more) == more.end) break;
        const Highlight part = describe(next, more);
        whole.text += U' ' + part.text;
        whole.is_sure &= part.is_sure;
        whole.is_sure_where_read &= part.is_sure_where_read;
      }
      if (next > row + 1 && is_one_of(whole.text.back(), U">]")) return {whole, next - row};
    }
    return {};
  }

  /// The runs of one paper that hold text, and whose paper is rare in the rows around them.
  [[nodiscard]] std::vector<Range> bars_in(int row) const {
    constexpr int kAround = 5;
    constexpr int kWidestBreak = 24;
    std::vector<Range> bars;
    for (Range run{columns_.begin, columns_.begin}; run.end < columns_.end;) {
      run = paper_from(run.end, row);
      int alike = 0;
      const Range near = Range{row, row + 1}.grown(kAround).within(rows_);
      for (int cell = 0; cell < near.size() * run.size(); ++cell) {
        const int column = run.begin + cell % run.size();
        alike +=
            is_alike(screen_.at(column, near.begin + cell / run.size()).paper, screen_.at(column, row).paper)
                ? 1
                : 0;
      }
      const int from_edge = std::min(row - rows_.begin, rows_.end - 1 - row);
      const bool is_title_or_footer = from_edge == 0 || (from_edge < 3 && run.size() + 2 >= columns_.size());
      if (is_title_or_footer || 2 * alike > 5 * run.size() || first_letter(row, run) == run.end) continue;
      // Some menus break the bar between an entry's columns.
      const bool goes_on =
          !bars.empty() && run.begin - bars.back().end < kWidestBreak &&
          is_alike(screen_.at(bars.back().end - 1, row).paper, screen_.at(run.begin, row).paper) &&
          first_letter(row, {bars.back().end, run.begin}) == run.begin;
      goes_on ? void(bars.back().end = run.end) : bars.push_back(run);
    }
    return bars;
  }

  [[nodiscard]] bool begins_an_entry(int column, int row) const {
    return is_letter(at(column, row)) && !is_letter(at(column - 1, row)) && !is_letter(at(column - 2, row));
  }

  [[nodiscard]] bool has_siblings(int row, Range bar) const {
    const int column = first_letter(row, bar);
    return std::ranges::any_of(std::array{1, -1}, [&](int step) {
      return begins_an_entry(column, row + step) ||
             (at(column, row + step) == ' ' && begins_an_entry(column, row + 2 * step));
    });
  }

  /// An empty row parts the bar from the list in which that entry has a mark of its own. The bar may then be
  /// a heading or a warning just as well as an entry.
  [[nodiscard]] bool stands_apart_from(const Highlight& bar, const Highlight& entry) const {
    const int column = first_letter(bar.row, bar.columns);
    return column == entry.columns.begin && !begins_an_entry(column, bar.row - 1) &&
           !begins_an_entry(column, bar.row + 1);
  }

  /// Firmware marks only the value of a setting, which it puts in brackets to the right of its name.
  [[nodiscard]] Range with_label(int row, Range bar) const {
    if (!is_one_of(at(bar.begin, row), U"<[")) return bar;
    int begin = bar.begin;
    while (begin > columns_.begin && !is_drawing(at(begin - 1, row)) && !is_one_of(at(begin - 1, row), U">]"))
      --begin;
    return {std::min(first_letter(row, {begin, bar.begin}), bar.begin), bar.end};
  }

  /// The text from this column on, up to two spaces or a box.
  [[nodiscard]] Range entry_from(int column, int row) const {
    Range entry{column, column};
    while (!is_drawing(at(entry.end, row)) &&
           !(at(entry.end, row) == ' ' && is_filler(at(entry.end + 1, row))))
      ++entry.end;
    return entry;
  }

  /// Firmware puts an arrow before every submenu, so a lone one marks the chosen entry only if no other can
  /// be hidden. A row that is badly read is not among the menu's, and may still be an entry.
  [[nodiscard]] std::optional<Highlight> entry_with_the_only_arrow(int column,
                                                                   const std::vector<int>& menu) const {
    const Range near = Range{menu.front(), menu.back() + 1}.grown(kFarthestSibling).within(rows_);
    std::vector<int> pointed;
    bool may_hide_an_arrow = false;
    for (int row = near.begin; row < near.end; ++row) {
      const std::array before = {screen_.at(column - 1, row), screen_.at(column - 2, row)};
      if (std::ranges::any_of(before, [](const Cell& cell) { return is_one_of(cell.character, U"►>"); })) {
        pointed.push_back(row);
      } else {
        may_hide_an_arrow |= std::ranges::any_of(
            before, [](const Cell& cell) { return cell.is_picture || cell.character == kUnread; });
      }
    }
    if (pointed.size() != 1 || std::ranges::count(menu, pointed[0]) == 0) return std::nullopt;
    Highlight entry = describe(pointed[0], entry_from(column, pointed[0]));
    if (may_hide_an_arrow) entry.is_sure = entry.is_sure_where_read = false;
    return entry;
  }

  /// Entries whose siblings, two or more, all have one other ink, or all lack its arrow. What starts at the
  /// margin is a shell's output. The rows of `bars` have inks of their own, and are left out.
  [[nodiscard]] std::vector<Highlight> odd_entries(const std::vector<Highlight>& bars) const {
    std::vector<Highlight> found;
    for (int column = columns_.begin + 2; column < columns_.end; ++column) {
      std::vector<std::vector<int>> menus;
      for (int row = rows_.begin; row < rows_.end; ++row) {
        const Range pane{columns_.begin, column};
        if (!begins_an_entry(column, row) || first_letter(row, pane) != column ||
            std::ranges::count(bars, row, &Highlight::row) > 0)
          continue;
        if (menus.empty() || row - menus.back().back() > kFarthestSibling) menus.emplace_back();
        menus.back().push_back(row);
      }
      for (const std::vector<int>& menu : menus) {
        // The first letter may have an ink of its own, as the entry's key.
        const auto ink_of = [&](int row) { return screen_.at(entry_from(column, row).end - 1, row).ink; };
        const auto kin_of = [&](int row) {
          return std::ranges::count_if(menu, [&](int other) { return is_alike(ink_of(row), ink_of(other)); });
        };
        const int rarest = std::ranges::min(menu, {}, kin_of);
        const int usual = std::ranges::max(menu, {}, kin_of);
        if (menu.size() < 3) continue;
        if (kin_of(usual) + 1 == std::ssize(menu) &&
            !is_greyed_out(ink_of(rarest), ink_of(usual), screen_.at(column, rarest).paper))
          found.push_back(describe(rarest, entry_from(column, rarest)));
        const auto pointed = entry_with_the_only_arrow(column, menu);
        if (pointed && (found.empty() || found.back().row != pointed->row)) found.push_back(*pointed);
      }
    }
    return found;
  }

  [[nodiscard]] Highlight describe(int row, Range columns) const {
    // GRUB puts a star before the chosen entry, and firmware an arrow before a submenu.
    const auto is_decoration = [](char32_t one) { return is_filler(one) || is_one_of(one, U"*►"); };
    while (is_decoration(at(columns.begin, row))) ++columns.begin;
    while (is_filler(at(columns.end - 1, row))) --columns.end;
    const Cell& last = screen_.at(columns.end - 1, row);
    Highlight highlight{row, columns, {}, true, true, last.ink, last.paper};
    for (int column = columns.begin; column < columns.end; ++column) {
      if (at(column, row) != ' ' || at(column - 1, row) != ' ') highlight.text += at(column, row);
      highlight.is_sure_where_read &= screen_.at(column, row).is_sure || at(column, row) == kUnread;
    }
    for (int other = 0; other < screen_.grid.rows; ++other) {
      const RowOfCells& state = screen_.rows[other];
      const bool has_the_cursor = screen_.cursor && screen_.cursor->row == other;
      highlight.is_sure_where_read &=
          !((state.is_awaited || state.is_guess) && std::abs(other - row) <= 3 && !has_the_cursor);
    }
    highlight.is_sure = highlight.is_sure_where_read && highlight.text.find(kUnread) == std::u32string::npos;
    return highlight;
  }

  const Screen& screen_;
  Range columns_;
  Range rows_;
};

}  // namespace

bool Highlight::surely_matches(const Pattern& pattern) const {
  return is_sure_where_read && pattern.find_in(to_utf8(text), {.takes_unread = false});
}

Marks find_marks(const Screen& screen) { return screen.cells.empty() ? Marks() : Finder(screen).find(); }

}  // namespace vgac::text
