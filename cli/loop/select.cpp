#include "cli/loop/select.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "cli/loop/movement.hpp"
#include "libvgac/base/error.hpp"

namespace vgac::cli {
namespace {

/// A highlight that has surely not moved by then is at the end of its list.
constexpr Duration kTimeToMove = 4s;
/// One that moves neither way belongs to a PC that is busy, which gets a second try with this much time.
constexpr Duration kTimeForABusyPc = 15s;
/// A list that has scrolled in a fast mode needs seconds to have sure colours again.
constexpr Duration kTimeToBeSure = 20s;
/// A PC that is drawing can show a highlight for a moment where it will not stay.
constexpr Duration kTimeToDraw = 100ms;
constexpr Duration kTimeToRest = 500ms;
/// A glyph that has no name by then will not get one soon.
constexpr Duration kTimeToNameGlyphs = 6s;
constexpr size_t kLongestList = 2000;
/// An entry that has just scrolled in can be misread, and is read rightly within so many further steps.
constexpr int kStepsOfHindsight = 8;
constexpr int kMostWaysBack = 3;

struct Entry {
  bool operator==(const Entry&) const = default;

  int row = 0;
  Range columns;
  std::string text;
  /// One that is in doubt is passed over and never chosen.
  bool is_sure = true;
};

bool is_a_button(const std::string& text) {
  static const text::Pattern button(R"(^(<[^<>]+>|\[[^\[\]]+\])$)");
  return button.is_in(text);
}

/// The first and the last row are left out, since they name keys in the same brackets.
size_t count_buttons(const Look& look, char bracket) {
  size_t count = 0;
  for (size_t row = 1; row + 1 < look.rows(); ++row) count += std::ranges::count(look.row(row), bracket);
  return count;
}

const char* opposite_of(std::string_view key) {
  return key == "down" ? "up" : key == "up" ? "down" : key == "right" ? "left" : "right";
}

/// The cells of that row and those columns, with each entry on a line of its own.
std::string entries_in(const Look& look, int row, Range columns) {
  std::u32string cells = look.row(std::min<size_t>(row, look.rows()));
  cells = cells.substr(std::min<size_t>(columns.begin, cells.size()), columns.size());
  // Two spaces or a box part one entry from the next.
  std::ranges::replace_if(cells, text::is_drawing, U'\n');
  std::string entries = "\n";
  for (size_t at = 0; at < cells.size(); ++at) {
    const bool is_a_gap = cells[at] == ' ' && (entries.back() == '\n' || cells[at + 1] == ' ');
    entries += is_a_gap ? "\n" : text::to_utf8({&cells[at], 1});
  }
  return entries;
}

class Selector {
 public:
  Selector(Pc& pc, const text::Pattern& wanted) : pc_(pc), wanted_(wanted) {
    entry_ = steady_entry(kTimeToRest);
  }

  std::string select() {
    for (const Duration patience : {kTimeToMove, kTimeForABusyPc}) {
      patience_ = patience;
      if (search()) return entry_at_rest();
      if (has_moved_) throw no_such_entry("ends, or its PC has stopped answering");
      if (is_on_the_only_button()) return entry_.text;
    }
    throw Error(fmt::format(
        "the screen does not answer the arrow keys, so no entry is known to be the chosen one; '{}' stands "
        "out. See 'vgactl text --color', and press Enter yourself with 'vgactl key enter'",
        entry_.text));
  }

 private:
  bool search() {
    if (matches(entry_.text)) {
      // It may only look like the highlight, so that has to leave it and come back.
      const Entry start = entry_;
      const char* away = key_to_a_neighbour();
      if (!step(away) && !step(away = opposite_of(away))) return false;
      await_unmarked(start);
      if (step(opposite_of(away)) && has_arrived()) return true;
    }
    const std::vector<const char*> keys = keys_to_try();
    if (walk(keys[0])) return true;
    // Until the highlight is known, a key that seems to move nothing does not show that the list ends there.
    // The highlight may be on the match already, or in a popup that the picture did not show yet.
    const bool is_to_be_tried_again = !has_moved_;
    return keys.size() > 1 && (walk(keys[1]) || (is_to_be_tried_again && has_moved_ && walk(keys[0])));
  }

  [[nodiscard]] bool is_on_the_only_button() {
    entry_ = steady_entry(kTimeToRest);
    return entry_.is_sure && matches(entry_.text) && is_a_button(entry_.text) &&
           steady_look_.marks().size() == 1 && count_buttons(steady_look_, entry_.text[0]) == 1;
  }

  /// A key that seemed to do nothing may only have been slow, and a later one would then be on its way.
  std::string entry_at_rest() {
    const Entry reached = std::exchange(entry_, steady_entry(has_unanswered_key_ ? patience_ : kTimeToRest));
    // A glyph may have got its name meanwhile, so the text need not be the same. Nor need the columns, since
    // the picture moves by a pixel or two once the screen has shown where it begins.
    if (!has_arrived() || entry_.row != reached.row || entry_.columns.within(reached.columns).empty())
      throw Error("the highlight reached that entry, but did not stay there; see 'vgactl text --color'");
    return entry_.text;
  }

  [[nodiscard]] bool matches(const std::string& text) const { return wanted_.find_in(text).has_value(); }

  [[nodiscard]] bool has_arrived() const { return has_moved_ && entry_.is_sure && matches(entry_.text); }

  [[nodiscard]] Error no_such_entry(const char* list_does) const {
    return Error{
        fmt::format("the list {}, and no entry has matched; the highlight is on '{}'. See 'vgactl text'",
                    list_does, entry_.text)};
  }

  /// The mark that has arrived since the last key, or else the one that has stayed. Until one has moved, it
  /// is only the likeliest.
  [[nodiscard]] std::optional<text::Highlight> highlight_in(const Look& look) const {
    if (auto arrival = movement_ ? movement_->arrival_in(look) : std::nullopt)
      return cut_at(arrival->mark, std::min(help_column_, arrival->help_column), look);
    for (const text::Highlight& mark : look.marks()) {
      if (!has_moved_ || is_at(mark, entry_.row, entry_.columns)) return cut_at(mark, help_column_, look);
    }
    return std::nullopt;
  }

  /// An entry with a glyph that has no name will do, if it matches whatever that is.
  [[nodiscard]] std::optional<Entry> sure_entry(const Look& look) const {
    const std::optional<text::Highlight> highlight = highlight_in(look);
    if (!highlight || (!highlight->is_sure && !highlight->surely_matches(wanted_))) return std::nullopt;
    return Entry{highlight->row, highlight->columns, text::to_utf8(highlight->text)};
  }

  /// An entry that does not match need not be read surely, once it is plain that it is a list's highlight.
  [[nodiscard]] std::optional<Entry> passable_entry(const Look& look) const {
    const std::optional<text::Highlight> highlight = highlight_in(look);
    if (auto entry = sure_entry(look); entry || !highlight) return entry;
    const Entry entry{highlight->row, highlight->columns, text::to_utf8(highlight->text), false};
    const bool is_a_highlight = movement_ || highlight->text.find(text::kUnread) != std::u32string::npos;
    return is_a_highlight && !matches(entry.text) ? std::optional(entry) : std::nullopt;
  }

  /// Such an entry is worth a longer wait, since a large mode is slow to show it surely in its new colours.
  [[nodiscard]] bool is_where_a_match_stood(const Look& look) const {
    const std::optional<text::Highlight> highlight = highlight_in(look);
    return movement_ && highlight &&
           matches(entries_in(movement_->before(), highlight->row, highlight->columns));
  }

  template <typename Find>
  std::optional<Entry> await_entry(Duration patience, Duration hold, Find find) {
    return await_steady(pc_, patience, hold, [&](const Look& look) { return find(steady_look_ = look); });
  }

  Entry steady_entry(Duration hold) {
    const auto await_sure = [&](Duration patience) {
      return await_entry(patience, hold, std::bind_front(&Selector::sure_entry, this));
    };
    if (const auto entry = await_sure(kTimeToNameGlyphs)) return *entry;
    if (const auto entry = is_where_a_match_stood(pc_.look()) ? await_sure(kTimeToBeSure) : std::nullopt)
      return *entry;
    if (const auto entry = await_entry(kTimeToBeSure - kTimeToNameGlyphs, hold,
                                       std::bind_front(&Selector::passable_entry, this)))
      return *entry;
    const Look look = pc_.look();
    std::vector<std::string> texts;
    texts.reserve(look.highlights.size());
    for (const text::Highlight& one : look.highlights) texts.push_back(text::to_utf8(one.text));
    throw Error(texts.empty()
                    ? "no entry is highlighted, or none that can be told. " + look.ending()
                    : fmt::format("the highlight is in doubt, and may be on '{}'; see 'vgactl text --color'",
                                  fmt::join(texts, "' or '")));
  }

  /// A match that is in sight only says which way to try first, since it may be a title or a line of help.
  std::vector<const char*> keys_to_try() {
    const Look look = pc_.look();
    const auto has_a_match = [&](int row, Range columns) { return matches(entries_in(look, row, columns)); };
    const Range onwards{entry_.columns.begin, static_cast<int>(look.columns)};
    for (int distance = 1; distance < static_cast<int>(look.rows()); ++distance) {
      if (has_a_match(entry_.row + distance, onwards)) return {"down", "up"};
      if (distance <= entry_.row && has_a_match(entry_.row - distance, onwards)) return {"up", "down"};
    }
    // Buttons stand side by side. Elsewhere these keys could change a setting, or leave the page.
    if (entry_.text.starts_with('<') && entry_.text.ends_with('>')) {
      if (has_a_match(entry_.row, {entry_.columns.end, onwards.end})) return {"right"};
      if (has_a_match(entry_.row, {0, entry_.columns.begin})) return {"left"};
    }
    return {"down", "up"};
  }

  /// A key that goes nowhere costs seconds, so the way with more text is tried first.
  const char* key_to_a_neighbour() {
    const Look& look = steady_look_;
    if (is_a_button(entry_.text)) {
      const std::u32string row = look.row(entry_.row);
      if (row.find(entry_.text[0], entry_.columns.end) != std::u32string::npos) return "right";
      if (std::cmp_less(row.find(entry_.text[0]), entry_.columns.begin)) return "left";
    }
    const auto has_text = [&](int row) {
      return entries_in(look, row, entry_.columns).find_first_not_of('\n') != std::string::npos;
    };
    return entry_.row > 0 && has_text(entry_.row - 1) && !has_text(entry_.row + 1) ? "up" : "down";
  }

  /// False if the highlight stays where it is.
  bool step(const char* key) {
    movement_.emplace(steady_look_, pc_.look());
    pc_.press(key, 1);
    const auto moved = await_entry(patience_, kTimeToDraw, [&](const Look& look) {
      return movement_->arrival_in(look) ? sure_entry(look) : std::nullopt;
    });
    const Entry left = std::exchange(entry_, moved ? *moved : steady_entry(kTimeToDraw));
    const auto arrival = movement_->arrival_in(steady_look_);
    if (arrival) help_column_ = std::min(help_column_, arrival->help_column);
    // The highlight's text also changes while it is half wiped from the picture. So a mere change of its text
    // is taken for a list that has scrolled only now, when nothing has arrived in all that time.
    const bool is_moved = arrival || (has_moved_ && entry_ != left);
    has_unanswered_key_ |= !arrival || !entry_.is_sure;
    has_moved_ |= is_moved;
    return is_moved;
  }

  /// The highlight's return to an entry can be seen only if that entry has been read without it first. One
  /// with colours of its own, or in a list that has scrolled, may never be, so the wait has a limit.
  void await_unmarked(const Entry& left) {
    await_entry(kTimeToNameGlyphs, kTimeToDraw, [&](const Look& look) {
      const auto is_there = [&](const text::Highlight& mark) { return is_at(mark, left.row, left.columns); };
      const bool is_read = entries_in(look, left.row, left.columns).find("\ufffd") == std::string::npos;
      const bool has_left = highlight_in(look) && std::ranges::none_of(look.marks(), is_there);
      return is_read && has_left ? std::optional(left) : std::nullopt;
    });
  }

  /// By how many rows the walk has passed an entry that matches now, or 0.
  int overshoot(const std::string& key, int steps_taken) {
    const Look look = pc_.look();
    const int back = key == "down" ? -1 : key == "up" ? 1 : 0;
    for (int distance = 1; back != 0 && distance <= std::min(steps_taken, kStepsOfHindsight); ++distance) {
      const int row = entry_.row + back * distance;
      if (row >= 0 && matches(entries_in(look, row, entry_.columns))) return distance;
    }
    return 0;
  }

  /// False if the list ends before an entry matches.
  bool walk(const char* key) {
    for (std::vector<Entry> passed = {entry_}; step(key); passed.push_back(entry_)) {
      if (has_arrived()) return true;
      if (std::ranges::count(passed, entry_) > 0) throw no_such_entry("has wrapped");
      if (passed.size() >= kLongestList) throw no_such_entry("goes on and on");
      int rows = ways_back_ < kMostWaysBack ? overshoot(key, static_cast<int>(passed.size())) : 0;
      if (rows == 0) continue;
      ++ways_back_;
      await_unmarked(passed.back());
      passed.clear();
      while (rows-- > 0 && step(opposite_of(key))) {
        if (has_arrived()) return true;
      }
    }
    return false;
  }

  Pc& pc_;
  const text::Pattern& wanted_;
  /// From then on, `entry_` is known to be the highlight.
  bool has_moved_ = false;
  /// The look in which `entry_` was found, and what has moved since the last key.
  Look steady_look_;
  std::optional<Movement> movement_;
  /// From here on, the highlight's row has been seen to hold help.
  int help_column_ = INT_MAX;
  Entry entry_;
  Duration patience_ = kTimeToMove;
  int ways_back_ = 0;
  bool has_unanswered_key_ = false;
};

}  // namespace

std::string select_entry(Pc& pc, const text::Pattern& wanted) { return Selector(pc, wanted).select(); }

}  // namespace vgac::cli
