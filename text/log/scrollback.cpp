#include "text/log/scrollback.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "text/log/line_change.hpp"

namespace vgac::text {
namespace {

/// The last line may be a prompt or still be growing, and an unread character may yet be read.
constexpr Duration kPatience = 2s;
/// A row beside a blinking cursor may stay a guess for ever.
constexpr Duration kPatienceWithAGuess = 6s;
/// A row that keeps ticking is logged only when it stops for longer than a clock's minute, or goes away.
constexpr int kRestlessTicks = 2;
constexpr Duration kEndOfTicking = 90s;

}  // namespace

Scrollback::Scrollback() : tape_([this](long number) { save_up_to(number); }), seam_(Seam()) {}

void Scrollback::save_up_to(long overwritten) {
  if (!cross_the_seam()) return;
  give_out_up_to(tape_.offset());
  // A screen that is cleared before it has come to rest may have lines in the wrong places.
  const bool has_rested = tape_.slots().at(overwritten).has_rested;
  for (long number = std::min(next_, overwritten); number <= overwritten; ++number) {
    const Tape::Slot* slot = tape_.find(number);
    if (tape_.is_beyond_doubt(number) && (has_rested || slot->has_rested)) {
      if (slot->ticks < kRestlessTicks || number == overwritten) give_out(tape_.slots().at(number));
    } else if (slot == nullptr || !std::exchange(tape_.slots().at(number).is_out, true)) {
      mark_a_gap(last_time_);
    }
  }
}

void Scrollback::give_out(Tape::Slot& slot) {
  if (slot.text.empty() || std::exchange(slot.is_out, true)) return;
  // The first look after a restart may have misread a line that the log has already.
  if (slot.first_seen_at < inherited_until_ && inherited_.contains(to_utf8(slot.text))) return;
  if (!is_readable(slot.text) && !slot.is_finished) return mark_a_gap(slot.since);
  // The strips of a screen come in any order, but its lines were written from the top down.
  last_time_ = std::max(last_time_, slot.since);
  ready_.push_back({last_time_, to_utf8(slot.text)});
  ends_in_a_gap_ = false;
}

void Scrollback::mark_a_gap(Instant time) {
  last_time_ = std::max(last_time_, time);
  if (!std::exchange(ends_in_a_gap_, true)) ready_.push_back({last_time_, {}});
}

void Scrollback::give_out_up_to(long end) {
  for (; next_ < end; ++next_) {
    const auto slot = tape_.slots().find(next_);
    if (tape_.is_beyond_doubt(next_)) {
      give_out(slot->second);
    } else {
      mark_a_gap(last_time_);
    }
  }
}

bool Scrollback::cross_the_seam() {
  std::map<long, Tape::Slot>& slots = tape_.slots();
  if (!seam_) return true;
  if (!tape_.last_line()) return false;
  // Only if no line is missing can we tell whether the old tape's last line is among them, and where.
  const long end = std::max(seam_->highest + 1, tape_.offset() == 0 ? height_ - 1 : 0);
  long first = std::min(end, slots.rbegin()->first + 1);
  while (first > 0 && slots.contains(first - 1)) --first;
  if (first > tape_.first_open_line() || (slots.rbegin()->first + 1 < end && tape_.first_open_line() < end))
    return false;
  next_ = first;
  const auto is_line = [&](long number, size_t which) {
    return slots.contains(number) && !seam_->last_lines[which].empty() &&
           is_kept_in(seam_->last_lines[which], slots.at(number).text) && !slots.at(number).text.empty();
  };
  // A screen that is not full has begun at its top, and lost nothing yet.
  const auto top = slots.find(0);
  const bool has_begun_anew =
      first == 0 && top != slots.end() && top->second.has_rested && *tape_.last_line() < height_ - 2;
  bool is_seamless = has_begun_anew && seam_->is_complete && earlier_.empty();
  for (long number = first; number <= seam_->highest && !has_begun_anew; ++number) {
    if (!is_line(number, 1)) continue;
    next_ = number + 1;
    is_seamless = is_line(number - 1, 0);
  }
  for (auto& [number, slot] : slots) {
    const bool is_earlier = earlier_.contains(to_utf8(slot.text)) && !slot.text.empty();
    is_seamless |= is_earlier;
    if (number >= next_ && !is_earlier) continue;
    slot.is_out = true;
    slot.since = Instant(-1h);
  }
  if (!is_seamless) mark_a_gap(slots.at(*tape_.last_line()).since);
  seam_.reset();
  if (earlier_.empty()) return true;
  inherited_ = std::exchange(earlier_, {});
  inherited_until_ = slots.at(*tape_.last_line()).seen_at + kPatience;
  return true;
}

void Scrollback::start_another_tape() {
  const std::optional<long> last = tape_.last_line();
  if (last && cross_the_seam()) {
    give_out_up_to(*last + 1);
    const auto before = tape_.slots().find(*last - 1);
    seam_ = {{before == tape_.slots().end() ? U"" : before->second.text, tape_.slots().at(*last).text},
             std::max(*last - tape_.offset(), -1L),
             tape_.has_seen_the_end(height_)};
  } else if (last && seam_) {
    seam_->is_complete = false;
  } else if (!seam_) {
    seam_ = Seam();
  }
  next_ = 0;
  tape_.start_anew();
}

void Scrollback::give_out_final(Instant now) {
  if (!cross_the_seam()) return;
  // What has left the screen is final, but for what a waiting strip may yet show.
  long end = std::max(next_, tape_.first_open_line());
  while (end < tape_.offset() && tape_.is_beyond_doubt(end) && !tape_.find(end)->rival) ++end;
  give_out_up_to(end);
  const long last = tape_.last_line().value_or(-1);
  if (next_ < tape_.offset()) return;
  for (long number = tape_.find(tape_.offset()) != nullptr ? tape_.offset() : next_;
       number <= last && tape_.find(number) != nullptr; ++number) {
    Tape::Slot& slot = tape_.slots().at(number);
    if (slot.is_out || slot.text.empty()) continue;
    const Duration age = now - slot.since;
    if (slot.ticks >= kRestlessTicks || (number == last && slot.is_being_typed)) {
      if (age >= kEndOfTicking) give_out(slot);
      continue;
    }
    const bool may_change = number == last || slot.text.find(kUnread) != std::u32string::npos;
    // The lines below wait too, so that the order holds.
    if (slot.rival || !tape_.is_beyond_doubt(number) ||
        age < (!slot.is_finished ? kPatienceWithAGuess
               : may_change      ? kPatience
                                 : kLatestCorrection))
      break;
    give_out(slot);
  }
}

std::vector<Scrollback::Entry> Scrollback::update(const std::vector<ConsoleLine>& screen, Instant now) {
  if (height_ != std::ssize(screen)) {
    start_another_tape();
    height_ = std::ssize(screen);
  }
  for (const Snapshot& snapshot : cutter_.cut(screen, now)) {
    if (!tape_.take(snapshot)) start_another_tape();
  }
  give_out_final(now);
  return std::exchange(ready_, {});
}

std::vector<Scrollback::Entry> Scrollback::flush() {
  if (const std::optional<long> last = tape_.last_line(); last && cross_the_seam()) {
    const long next = next_;
    give_out_up_to(*last + 1);
    // The same screen may come back, and its rows be written anew.
    next_ = std::max(next, tape_.offset());
  } else if (last) {
    mark_a_gap(last_time_);
  }
  return std::exchange(ready_, {});
}

std::vector<Scrollback::Entry> Scrollback::latest() const {
  std::vector<Entry> lines;
  for (const Tape::Slot& slot : tape_.slots() | std::views::values) {
    if (!seam_ && slot.is_exact && !slot.rival && (slot.has_rested || slot.sightings > 1))
      lines.push_back({slot.since, to_utf8(slot.text)});
  }
  return lines;
}

}  // namespace vgac::text
