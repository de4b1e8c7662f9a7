// A strip that holds a known line gives its offset away. A console only scrolls on, so the offset of any
// other strip lies between those of the strips before and after it, and most of these it contradicts. Each
// strip that is placed adds lines, by which others that have been waiting can be placed.
#include "text/log/tape.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "text/log/line_change.hpp"

namespace vgac::text {
namespace {

/// All rows are seen a few times within this time, in any mode.
constexpr Duration kLongestSearch = 1s;
/// How long a strip may wait for its place.
constexpr Duration kLongestWait = 3s;
/// The lines that are kept after they have left the screen.
constexpr long kKeptLines = 150;

}  // namespace

const Tape::Slot* Tape::find(long number) const {
  const auto slot = slots_.find(number);
  return slot != slots_.end() && (!slot->second.text.empty() || slot->second.is_complete) ? &slot->second
                                                                                          : nullptr;
}

bool Tape::is_beyond_doubt(long number) const {
  const Slot* slot = find(number);
  if (slot == nullptr || slot->has_rested) return slot != nullptr;
  // A single strip may have been misread or misplaced.
  return slot->sightings > 1 && !slot->is_disputed && (slot->is_complete || number == last_line());
}

long Tape::first_open_line() const {
  long offset = offset_;
  for (auto record = records_.rbegin(); record != records_.rend(); ++record)
    offset = std::min(offset, record->offset.value_or(offset));
  return offset;
}

std::optional<long> Tape::last_line() const {
  for (const auto& [number, slot] : slots_ | std::views::reverse) {
    if (!slot.text.empty()) return number;
  }
  return std::nullopt;
}

bool Tape::has_seen_the_end(long height) const {
  constexpr Duration kTimeToSeeAll = 300ms;
  const long last = last_line().value_or(offset_ - 1);
  const auto below = slots_.find(last + 1);
  // A tape that begins with a whole screen knows nothing of the strips before that.
  const auto is_known = [&](const auto& seen) {
    const auto text_of = [](const auto& one) -> const std::u32string& { return one.second.text; };
    const auto is_it = [&](const std::u32string& text) {
      return compare_lines(text, seen.second.text) == LineChange::kSame;
    };
    return seen.second.text.empty() || std::ranges::any_of(slots_, is_it, text_of) ||
           std::ranges::any_of(records_.back().snapshot.lines, is_it, text_of);
  };
  const auto has_news = [&](const Record& record) {
    return !std::ranges::all_of(record.snapshot.lines, is_known);
  };
  if (!records_.empty() && records_.back().snapshot.is_whole && std::ranges::any_of(records_, has_news))
    return false;
  return lost_since_.value_or(placed_at_) - scrolled_at_ >= kTimeToSeeAll &&
         (last + 1 == offset_ + height || (below != slots_.end() && below->second.seen_at >= scrolled_at_));
}

Tape::Fit Tape::fit_of(const Snapshot& snapshot, long offset) const {
  Fit fit;
  for (size_t index = 0; index < snapshot.lines.size(); ++index) {
    const auto& [row, line] = snapshot.lines[index];
    const Slot* known = find(row + offset);
    if (known == nullptr || (known->text.empty() && line.text.empty())) continue;
    const LineChange change =
        known->text.empty() ? LineChange::kReplaced : compare_lines(known->text, line.text);
    // One of the two may have been seen while it was being written.
    const bool is_earlier = snapshot.time < known->seen_at && !snapshot.is_whole;
    const bool may_differ = is_earlier
                                ? (offset == 0 || row + 1 == snapshot.height) &&
                                      compare_lines(line.text, known->text) <= LineChange::kTicked
                                : change <= (known->is_complete ? LineChange::kSame : LineChange::kTicked) ||
                                      (change == LineChange::kGrown && snapshot.is_whole);
    if (change != LineChange::kSame && !may_differ) ++fit.conflicts;
    if (change != LineChange::kSame || !is_readable(known->text)) continue;
    ++fit.matches;
    if (recurring_.contains(line.text)) continue;
    const Slot* next = find(row + offset + 1);
    const std::u32string below =
        index + 1 < snapshot.lines.size() ? snapshot.lines[index + 1].second.text : U"";
    fit.is_telling |= (next != nullptr && !is_kept_in(line.text, next->text)) ||
                      (!below.empty() && !is_kept_in(line.text, below) && !runs_.contains(line.text));
  }
  return fit;
}

std::optional<long> Tape::offset_of_a_strip(const Snapshot& strip, long lowest,
                                            std::optional<long> highest) const {
  if (lowest == highest) return lowest;
  std::vector<long> possible;
  std::vector<std::pair<long, bool>> matching;
  for (long offset = lowest; offset <= highest.value_or(slots_.rbegin()->first - strip.lines.front().first);
       ++offset) {
    const Fit fit = fit_of(strip, offset);
    if (fit.conflicts > 0) continue;
    possible.push_back(offset);
    if (fit.matches > 0) matching.emplace_back(offset, fit.is_telling);
  }
  if (highest && possible.size() == 1) return possible[0];
  if (matching.size() != 1) return std::nullopt;
  // Where lines are missing, a line that matches may also be an unseen one of the same run.
  const long offset = matching[0].first;
  const auto is_possible = [&](long other) { return std::ranges::binary_search(possible, other); };
  const bool is_last = matching[0].second || (highest && !is_possible(offset + 1) &&
                                              !recurring_.contains(strip.lines.front().second.text));
  return is_last ? std::optional(offset) : std::nullopt;
}

std::optional<long> Tape::offset_of_a_whole(const Snapshot& whole) const {
  const Fit in_place = fit_of(whole, offset_);
  if (in_place.conflicts == 0) return offset_;
  // A menu or an editor may also scroll back.
  const long height = whole.lines.back().first + 1;
  std::pair<int, long> best{in_place.matches - in_place.conflicts, offset_};
  for (long shift = 1; shift < height; shift = shift > 0 ? -shift : 1 - shift) {
    const Fit fit = fit_of(whole, offset_ + shift);
    if (fit.matches > fit.conflicts && fit.matches - fit.conflicts > best.first)
      best = {fit.matches - fit.conflicts, offset_ + shift};
  }
  // Lines that have only ticked are still the same lines.
  const auto is_replaced = [&](const auto& one) {
    const auto known = slots_.find(one.first + offset_);
    return known != slots_.end() &&
           compare_lines(known->second.text, one.second.text) == LineChange::kReplaced;
  };
  const bool is_an_edit = in_place.conflicts <= kRestlessRows
                              ? in_place.matches > 0 || std::ranges::none_of(whole.lines, is_replaced)
                              : in_place.matches >= in_place.conflicts;
  return best.second != offset_ || is_an_edit ? std::optional(best.second) : std::nullopt;
}

void Tape::note_if_recurring(long number, const std::u32string& text) {
  if (const Slot* above = find(number - 1); !text.empty() && above != nullptr && above->text != text) {
    const auto earlier =
        std::ranges::subrange(slots_.lower_bound(number - kKeptLines / 3), slots_.lower_bound(number - 1)) |
        std::views::values;
    if (std::ranges::any_of(earlier,
                            [&](const Slot& other) { return other.text == text && other.sightings > 1; }))
      recurring_.insert(text);
  }
}

void Tape::note(long number, const ConsoleLine& line, const Slot& fresh, bool is_of_a_whole) {
  const auto [known, is_new] = slots_.emplace(number, fresh);
  Slot& slot = known->second;
  note_if_recurring(number, line.text);
  if (is_new) return;
  // Noise can put an unreadable speck behind a line that has been read whole already.
  const std::u32string text =
      slot.text.empty()
          ? line.text
          : line.text.substr(0, std::max(line.text.find_last_not_of(U" \ufffd") + 1, slot.text.size()));
  const LineChange change = compare_lines(slot.text, text);
  if (change == LineChange::kSame) {
    for (size_t at = 0; at < slot.text.size(); ++at) {
      if (slot.text[at] == kUnread) slot.text[at] = at < text.size() ? text[at] : U' ';
    }
    slot.text.erase(slot.text.find_last_not_of(' ') + 1);
    ++slot.sightings;
    slot.seen_at = std::max(slot.seen_at, fresh.seen_at);
    slot.first_seen_at = std::min(slot.first_seen_at, fresh.seen_at);
    slot.since = std::min(slot.since, fresh.since);
    slot.is_finished |= fresh.is_finished;
    slot.has_rested |= fresh.has_rested;
    slot.is_exact |= fresh.is_exact;
    // A progress bar is over once the next line has come.
    if (fresh.is_complete && !std::exchange(slot.is_complete, true)) slot.ticks = 0;
    slot.rival.reset();
    return;
  }
  if (fresh.seen_at < slot.seen_at && !is_of_a_whole) return;
  // One strip may be misplaced or misread, so it takes two to replace a line.
  const bool is_expected = change == LineChange::kGrown || !slot.is_complete;
  if (!is_expected && !is_of_a_whole && std::exchange(slot.rival, text) != text) return;
  // A small change of a line that was still a guess is a correction.
  const bool is_first_tick = slot.is_finished && slot.ticks == 0 && !slot.is_being_typed &&
                             fresh.seen_at - slot.since >= kLatestCorrection;
  // A screen may be cleared before it has been seen at rest.
  const bool is_erased = text.empty() && slot.is_complete && slot.sightings > 1;
  if (is_erased || (slot.has_rested && slot.is_exact &&
                    (change == LineChange::kReplaced || (change == LineChange::kTicked && is_first_tick))))
    overwriting_(number);
  const Slot before = std::exchange(slot, fresh);
  slot.sightings = before.rival == text ? 2 : 1;
  slot.is_disputed = before.is_disputed || (!is_expected && before.sightings > 1 && !before.text.empty());
  slot.ticks = change == LineChange::kTicked  ? before.ticks + 1
               : change == LineChange::kGrown ? before.ticks
                                              : 0;
  if (slot.is_complete && !before.is_complete) slot.ticks = 0;
  slot.is_being_typed =
      change == LineChange::kGrown && !before.text.empty() && (before.is_out || before.is_being_typed);
  // A heading stays in its row while the rest scrolls under it, and so seems to overwrite each line in turn.
  const auto earlier =
      std::ranges::subrange(slots_.lower_bound(number - kKeptLines / 5), known) | std::views::values;
  slot.is_out = change == LineChange::kReplaced && fresh.seen_at - scrolled_at_ < kLongestSearch / 2 &&
                std::ranges::count(earlier, slot.text, &Slot::text) > 0;
  // A complete line is erased piece by piece, or has lost a character to noise. The last line may be being
  // edited.
  slot.is_out |= before.is_complete && before.is_out && !slot.text.empty() && change != LineChange::kGrown &&
                 is_a_remnant_of(before.text, slot.text);
}

void Tape::place(Record& record, long offset) {
  const Snapshot& snapshot = record.snapshot;
  if (snapshot.time >= placed_at_ || snapshot.is_whole) {
    if (std::exchange(offset_, offset) != offset) {
      scrolled_at_ = snapshot.time;
      // A clock stays in its place. So the small changes of a line that scrolls were corrections, or are
      // over.
      for (Slot& slot : slots_ | std::views::values) slot.ticks = 0;
    }
    placed_at_ = std::max(placed_at_, snapshot.time);
    if (lost_since_ <= snapshot.time || snapshot.is_whole) lost_since_.reset();
  }
  record.offset = offset;
  // From the bottom up, since a line that has one below it is complete.
  bool has_text_below = false;
  for (const auto& [row, line] : snapshot.lines | std::views::reverse) {
    // Just after a scroll, empty rows where lines are missing may be the first sign that the screen is
    // cleared.
    const bool is_a_hole = find(row + offset) == nullptr && row + offset < last_line();
    if (snapshot.is_whole && line.text.empty() && is_a_hole && snapshot.time - scrolled_at_ < kLongestSearch)
      continue;
    const Slot* below = find(row + offset + 1);
    has_text_below |= below != nullptr && !below->text.empty() && below->first_seen_at <= snapshot.time;
    note(row + offset, line,
         {.text = line.text,
          .since = line.state.changed_at == Instant() ? snapshot.time : line.state.changed_at,
          .first_seen_at = snapshot.time,
          .seen_at = snapshot.time,
          .is_finished = !line.state.is_guess,
          .has_rested = snapshot.is_whole,
          .is_exact = line.is_exact,
          .is_complete = has_text_below || (offset > 0 && row + 1 < snapshot.height && !snapshot.is_whole)},
         snapshot.is_whole);
    has_text_below |= !line.text.empty();
  }
  record.snapshot.lines.clear();
}

bool Tape::place_waiting_strips() {
  bool has_placed = false;
  std::optional<long> lowest;
  for (auto record = records_.begin(); record != records_.end(); ++record) {
    if (!record->offset && lowest) {
      const auto later =
          std::find_if(record, records_.end(), [](const Record& other) { return other.offset; });
      if (const auto offset = offset_of_a_strip(record->snapshot, *lowest,
                                                later == records_.end() ? std::nullopt : later->offset)) {
        place(*record, *offset);
        has_placed = true;
      }
    }
    if (record->offset) lowest = record->offset;
  }
  return has_placed;
}

bool Tape::take(const Snapshot& snapshot) {
  const auto has_text = [](const auto& one) { return !one.second.text.empty(); };
  if (snapshot.lines.empty() ||
      (slots_.empty() && !snapshot.is_whole && std::ranges::none_of(snapshot.lines, has_text)))
    return true;
  for (auto* lines : {&runs_, &recurring_}) {
    if (lines->size() > kKeptLines) lines->clear();
  }
  if (snapshot.is_in_a_run) runs_.insert(snapshot.lines[0].second.text);
  const bool contradicts = fit_of(snapshot, offset_).conflicts > 0;
  const auto later =
      snapshot.is_whole ? records_.end()
                        : std::ranges::upper_bound(records_, snapshot.time, {},
                                                   [](const Record& record) { return record.snapshot.time; });
  Record& record = *records_.insert(later, {snapshot});
  if (const auto offset = slots_.empty() ? 0 : snapshot.is_whole ? offset_of_a_whole(snapshot) : std::nullopt)
    place(record, *offset);
  const bool is_lost = snapshot.is_whole && !record.offset;
  while (!is_lost && place_waiting_strips()) {
  }
  if (!record.offset && contradicts && snapshot.time > placed_at_)
    lost_since_ = lost_since_.value_or(snapshot.time);
  if (is_lost || snapshot.time - lost_since_.value_or(snapshot.time) > kLongestSearch) return false;
  // The last one that was placed bounds all that follow.
  while (records_.front().snapshot.time < std::min(snapshot.time - kLongestWait, placed_at_))
    records_.pop_front();
  slots_.erase(slots_.begin(), slots_.lower_bound(offset_ - kKeptLines));
  return true;
}

void Tape::start_anew() {
  const Instant lost_since = lost_since_.value_or(
      records_.empty() || records_.back().offset ? Instant::max() : records_.back().snapshot.time);
  const std::deque<Record> records = std::move(records_);
  *this = Tape(std::move(overwriting_));
  // A whole screen is the better beginning.
  const bool ends_in_a_whole = !records.empty() && records.back().snapshot.is_whole;
  for (const Record& record : records) {
    const bool is_wanted = ends_in_a_whole ? &record == &records.back() : record.snapshot.time >= lost_since;
    if (is_wanted && !record.offset) (void)take(record.snapshot);
  }
}

}  // namespace vgac::text
