#include "text/scrollback.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "text/line_change.hpp"
#include "text/unicode.hpp"

namespace vgac::text {
namespace {

/// A frame is made of strips from different times, so a row may for a moment be half old and half new.
constexpr Duration kLongestMixture = 120ms;
/// All strips of a change have come within this time of each other, and the whole of a scroll within the
/// next.
constexpr Duration kBetweenStrips = 150ms;
constexpr Duration kLongestPatchwork = 400ms;
/// A new line may at first keep a character or two of the line that stood there before, since such a small
/// difference takes longer to see.
constexpr Duration kLatestCorrection = 600ms;
/// The last line may be a prompt or still be growing, and an unread character may yet be read.
constexpr Duration kPatience = 2s;
/// A row that keeps ticking is logged only when it stops for longer than a clock's minute, or goes away.
constexpr int kRestlessTicks = 2;
constexpr Duration kEndOfTicking = 90s;

}  // namespace

bool Scrollback::Row::goes_back_to(const std::u32string& line, Instant now) const {
  return displaced && now - since < kLongestPatchwork && !line.empty() && displaced->characters == line;
}

bool Scrollback::overwrites_a_line(const Lines& screen, Instant now) const {
  for (size_t row = 0; row < std::min(screen.size(), rows_.size()); ++row) {
    if (now - rows_[row].since >= kLongestMixture &&
        compare_lines(rows_[row].characters, screen[row]) > LineChange::kGrown)
      return true;
  }
  return false;
}

std::optional<int> Scrollback::find_shift(const Lines& screen, Instant now) {
  const auto matches = [&](int row, int shift) {
    const int old = row + shift;
    if (old < 0 || old >= std::ssize(rows_) || screen[row].empty() || !is_readable(screen[row])) return false;
    const std::u32string& before = rows_[old].characters;
    return (!before.empty() && is_readable(before) && is_kept_in(before, screen[row])) ||
           rows_[old].goes_back_to(screen[row], now);
  };
  const auto best_shift = [&](std::optional<int> besides) {
    std::pair<int, int> best{0, 0};
    const auto farthest = static_cast<int>(std::max(screen.size(), rows_.size()));
    for (int shift = 0; shift < farthest; shift = shift > 0 ? -shift : 1 - shift) {
      int count = 0;
      for (int row = 0; row < std::ssize(screen); ++row)
        count += matches(row, shift) && !(besides && matches(row, *besides)) ? 1 : 0;
      if (count > best.second) best = {shift, count};
    }
    return best;
  };
  const int shift = best_shift(std::nullopt).first;
  // The driver watches the rows that changed last, so it often sees a scroll in the bottom rows before it
  // sees the rest.
  const bool may_begin_a_scroll =
      shift == 0 && now - scrolled_at_ < kPatience && overwrites_a_line(screen, now);
  const Duration longest_wait = best_shift(shift).second >= 2 ? kLongestPatchwork
                                : may_begin_a_scroll          ? kBetweenStrips
                                                              : Duration();
  if (now - patchwork_since_.emplace(patchwork_since_.value_or(now)) < longest_wait) return std::nullopt;
  patchwork_since_.reset();
  if (shift != 0) scrolled_at_ = now;
  return shift;
}

void Scrollback::give_out(Text& text) {
  if (std::exchange(text.is_out, true) || text.characters.empty()) return;
  // The strips of a screen come in any order, but its lines were written from the top down.
  const Instant time = last_time_ = std::max(last_time_, text.since);
  // A full screen that was written all over, and not scrolled, may be the end of much more.
  const bool is_full = std::any_of(rows_.end() - std::min<long>(2, std::ssize(rows_)), rows_.end(),
                                   [](const Row& row) { return !row.characters.empty(); });
  if (is_full && 2 * rows_written_ > rows_.size()) ready_.push_back({time, {}});
  if (!is_full || 2 * rows_written_ > rows_.size()) rows_written_ = 0;
  ready_.push_back({time, to_utf8(text.characters)});
}

void Scrollback::rewrite(Row& row, const std::u32string& characters, Instant now) {
  const LineChange change = compare_lines(row.characters, characters);
  if (change == LineChange::kSame) {
    for (size_t at = 0; at < row.characters.size(); ++at) {
      if (row.characters[at] == kUnread) row.characters[at] = at < characters.size() ? characters[at] : U' ';
    }
    row.characters.erase(row.characters.find_last_not_of(' ') + 1);
    return;
  }
  written_at_ = now;
  rows_written_ +=
      !characters.empty() && (change != LineChange::kGrown || row.characters.empty()) && row.ticks == 0 ? 1
                                                                                                        : 0;
  if (row.goes_back_to(characters, now)) {
    static_cast<Text&>(row) = *std::exchange(row.displaced, std::nullopt);
    row.ticks = 0;
    row.is_being_typed = false;
    return;
  }
  const Text before = row;
  const bool is_typing =
      change == LineChange::kGrown && !before.characters.empty() && (before.is_out || row.is_being_typed);
  const int ticks = change == LineChange::kTicked  ? row.ticks + 1
                    : change == LineChange::kGrown ? row.ticks
                                                   : 0;
  const bool was_brief = row.displaced && now - row.since < kLongestMixture;
  if (!was_brief) row.displaced = before;
  static_cast<Text&>(row) = {characters, now};
  row.ticks = ticks;
  row.is_being_typed = is_typing;
}

void Scrollback::follow(const Lines& screen, int shift, Instant now) {
  // A row that cannot be read is most likely in mid-change. Only if that lasts is it taken as it is.
  const bool all_readable = std::ranges::all_of(screen, is_readable);
  unreadable_since_ = all_readable ? std::nullopt : std::optional(unreadable_since_.value_or(now));
  const bool takes_all = now - unreadable_since_.value_or(now) > 3 * kPatience;
  // Noise can put an unreadable speck in or behind a line that has been read whole already. That is no change
  // of the line.
  const auto has_only_specks = [&](int row) {
    if (row + shift < 0 || row + shift >= std::ssize(rows_)) return false;
    const std::u32string& known = rows_[row + shift].characters;
    const std::u32string read = screen[row].substr(0, screen[row].find_last_not_of(U" \ufffd") + 1);
    return !known.empty() && known.find(kUnread) == std::u32string::npos &&
           compare_lines(known, read) == LineChange::kSame;
  };
  const auto counts = [&](int row) {
    return takes_all || (is_readable(screen[row]) && !has_only_specks(row));
  };

  // What is about to be lost goes out first, with all that stands above it.
  for (int old = 0; old < std::ssize(rows_); ++old) {
    const Row& line = rows_[old];
    const int row = old - shift;
    const bool stays = row >= 0 && row < std::ssize(screen);
    const LineChange change = !stays        ? LineChange::kReplaced
                              : counts(row) ? compare_lines(line.characters, screen[row])
                                            : LineChange::kSame;
    if (line.is_out || line.characters.empty() || now - line.since < kLongestMixture ||
        change <= LineChange::kGrown || (stays && line.goes_back_to(screen[row], now)) ||
        (change == LineChange::kTicked &&
         (line.ticks > 0 || line.is_being_typed || now - line.since < kLatestCorrection)))
      continue;
    for (Row& above : std::span(rows_).first(old + 1)) {
      if (&above != &line && above.ticks >= kRestlessTicks) continue;
      // A row that has only just changed may be part of a scroll, and then its old line comes first.
      if (now - above.since >= kLongestMixture) {
        give_out(above);
      } else if (above.displaced) {
        give_out(*above.displaced);
      }
    }
  }
  const std::vector<Row> before = std::exchange(rows_, std::vector<Row>(screen.size()));
  for (int row = 0; row < std::ssize(screen); ++row) {
    if (row + shift >= 0 && row + shift < std::ssize(before)) rows_[row] = before[row + shift];
    // A clock stays in its place. So the small changes of a row that scrolls were corrections, and do not
    // make it one.
    if (shift != 0) rows_[row].ticks = 0;
    if (!counts(row)) continue;
    const bool is_new = compare_lines(rows_[row].characters, screen[row]) != LineChange::kSame;
    rewrite(rows_[row], screen[row], now);
    // A row that stayed in place during a scroll is either a fixed heading, or has not been captured yet and
    // will soon move. In both cases its text is in the log already.
    const bool has_stayed =
        is_new && shift != 0 && row < std::ssize(before) && before[row].characters == screen[row];
    const bool came_in = row + shift >= std::ssize(before);
    if (has_stayed && !came_in) rows_[row].is_out = true;
    if (earlier_.contains(to_utf8(screen[row]))) rows_[row].is_out = true;
  }
  if (shift != 0) rows_written_ = 0;
  if (all_readable && std::ranges::any_of(screen, [](const auto& line) { return !line.empty(); }))
    earlier_.clear();
}

void Scrollback::give_out_final(Instant now) {
  const auto last =
      std::find_if(rows_.rbegin(), rows_.rend(), [](const Row& row) { return !row.characters.empty(); });
  const bool is_quiet = now - written_at_ >= kBetweenStrips;
  for (Row& row : rows_) {
    if (row.is_out || row.characters.empty()) continue;
    const Duration age = now - row.since;
    const bool is_last = &row == &*last;
    if (row.ticks >= kRestlessTicks || (is_last && row.is_being_typed)) {
      if (age >= kEndOfTicking) give_out(row);
      continue;
    }
    const bool may_change = is_last || row.characters.find(kUnread) != std::u32string::npos;
    // The lines below wait too, so that the order holds.
    if (age < (may_change ? kPatience : is_quiet ? kLatestCorrection : kPatience / 2)) break;
    give_out(row);
  }
  if (now - written_at_ >= kPatience) rows_written_ = 0;
}

std::vector<Scrollback::Entry> Scrollback::update(const Lines& screen, Instant now) {
  if (screen != last_screen_ || patchwork_since_ || unreadable_since_) {
    last_screen_ = screen;
    if (const auto shift = find_shift(screen, now)) follow(screen, *shift, now);
  }
  give_out_final(now);
  return std::exchange(ready_, {});
}

std::vector<Scrollback::Entry> Scrollback::flush(Instant now) {
  for (Row& row : rows_) {
    if (now - row.since >= kLongestMixture) give_out(row);
  }
  return std::exchange(ready_, {});
}

}  // namespace vgac::text
