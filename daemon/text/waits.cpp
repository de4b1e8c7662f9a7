#include "daemon/text/waits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libvgac/base/text.hpp"
#include "text/log/line_change.hpp"

namespace vgac::service {

namespace {

/// The screen has changed, and the change may not be fully read yet.
bool is_taking_in_text(const Reading& reading) {
  // Within the first time the rest of a change is noticed.
  // After the second, what is still unsure will stay so.
  constexpr Duration kTimeToNotice = 300ms;
  constexpr Duration kTimeToRead = 5s;
  if (!reading.is_live()) return reading.state == State::kCalibrating;
  const Duration age = reading.time - reading.changed_at;
  return age < kTimeToNotice ||
         (age < kTimeToRead && !std::ranges::all_of(reading.page->screen.cells, &text::Cell::has_sure_shape));
}

}  // namespace

void Waits::add(Wait wait) {
  defer_([this, wait = std::move(wait)] {
    const Input input = last_input_.value_or(Input{reading_.time, reading_.page});
    waiters_.push_back({wait, reading_.time, wait.only_new ? std::optional(input) : std::nullopt});
    try_all();
  });
}

void Waits::take(const Reading& reading, bool has_sync) {
  // Slow patterns then miss some screens, but the frames do not pile up.
  constexpr int kMostQueued = 8;
  if (queued_ >= kMostQueued) return;
  ++queued_;
  defer_([this, reading, has_sync] {
    --queued_;
    for (Waiter& waiter : waiters_)
      waiter.has_lost_the_picture |=
          reading_.state >= State::kCalibrating && reading.state < State::kCalibrating;
    reading_ = reading;
    has_sync_ = has_sync;
    try_all();
  });
}

void Waits::note_input() {
  defer_([this] { last_input_ = {reading_.time, reading_.page}; });
}

void Waits::distrust_the_screen() {
  constexpr Duration kTimeToReset = 2s;
  defer_([this, kTimeToReset] {
    distrusted_ = reading_.page;
    distrusted_until_ = reading_.time + kTimeToReset;
  });
}

Waits::Texts Waits::texts(const std::optional<Input>& after) const {
  Texts all;
  if (!reading_.is_live()) return all;
  const Page& page = *reading_.page;
  for (const auto& line : reading_.approximate.lines) {
    const Instant changed_at = page.frame->rows[(line.rows.begin + line.rows.end) / 2].changed_at;
    if (!distrusted_ && (!after || changed_at > after->time)) all.approximate += line.text + "\n";
  }
  if (after) {
    for (const auto& [since, line] : *reading_.latest_lines)
      all.sure += since > after->time ? line + "\n" : "";
    all.guessed = all.sure;
  }
  const std::vector<std::u32string> sure = page.screen.sure_lines();
  for (size_t row = 0; row < page.lines.size(); ++row) {
    const std::u32string& line = page.lines[row];
    const bool is_distrusted =
        distrusted_ && row < distrusted_->lines.size() && text::is_kept_in(line, distrusted_->lines[row]);
    // A guess has no sure place among the lines that have scrolled, so it is new only if no old line was like
    // it.
    const bool is_old = after && after->page && std::ranges::any_of(after->page->lines, [&](const auto& old) {
                          return text::is_kept_in(line, old);
                        });
    all.guessed += is_distrusted || is_old ? "\n" : text::to_utf8(line) + "\n";
    if (!after) all.sure += is_distrusted ? "\n" : text::to_utf8(sure[row]) + "\n";
  }
  // The empty rows at the end are no lines.
  for (std::string* text : {&all.sure, &all.guessed})
    text->erase(std::min(text->find_last_not_of('\n') + 2, text->size()));
  return all;
}

std::optional<std::string> Waits::highlight_for(const Waiter& waiter) const {
  if (!reading_.is_live() || distrusted_) return std::nullopt;
  const text::Screen& screen = reading_.page->screen;
  const std::vector<text::Highlight>& found = reading_.page->marks.highlights;
  if (found.size() != 1 || !found[0].surely_matches(*waiter.wait.highlight) ||
      (waiter.after && screen.rows[found[0].row].changed_at <= waiter.after->time))
    return std::nullopt;
  return waiter.wait.highlight->find_in(text::to_utf8(found[0].text));
}

std::string Waits::what_there_is(const Waiter& waiter) const {
  constexpr size_t kLinesToShow = 3;
  const Wait& wait = waiter.wait;
  if (!reading_.is_live())
    return fmt::format("There is no picture ({}){}.", name_of(reading_.state),
                       waiter.has_lost_the_picture ? "; it went during the wait" : "");
  std::string said = waiter.has_lost_the_picture ? "The signal went during the wait, and came back. "
                                                 : "The signal stayed. ";
  const Texts all = texts(std::nullopt);
  if (wait.text && !waiter.found) {
    said += wait.text->find_in(all.sure, {.takes_unread = false})
                ? "The text is there, but was so before the last key or press. "
            : wait.text->find_in(all.guessed)     ? "The text may be there, but is not surely read. "
            : wait.text->find_in(all.approximate) ? "Approximate text matches, which --approximate admits. "
                                                  : "";
  }
  for (const text::Highlight& one :
       wait.highlight ? reading_.page->marks.highlights : std::vector<text::Highlight>())
    said += fmt::format("'{}' {} highlighted. ", text::to_utf8(one.text), one.is_sure ? "is" : "may be");
  std::vector<std::string> lines = split(reading_.whole_text(), "\n");
  std::erase_if(lines, [](const std::string& line) {
    return std::ranges::none_of(text::from_utf8(line),
                                [](char32_t one) { return one != ' ' && !text::is_drawing(one); });
  });
  lines.erase(lines.begin(), lines.end() - static_cast<long>(std::min(lines.size(), kLinesToShow)));
  return said + (lines.empty() ? "The screen shows no text."
                               : fmt::format("The screen ends with:\n{}", fmt::join(lines, "\n")));
}

bool Waits::ends(Waiter& waiter, const Texts& texts) const {
  const Wait& wait = waiter.wait;
  if (!wait.is_wanted()) return true;
  const bool is_live = reading_.is_live();
  if (waiter.tried != texts) {
    waiter.tried = texts;
    const int columns = is_live ? reading_.page->screen.console_columns().size() : 0;
    const auto in_anything = [&](const text::Pattern& pattern) {
      const auto line = pattern.find_in(texts.guessed, {columns});
      return line ? line : pattern.find_in(texts.approximate);
    };
    if (const auto line = wait.failure ? in_anything(*wait.failure) : std::nullopt) {
      wait.done(Outcome::kFailed, *line);
      return true;
    }
    waiter.found = !wait.text           ? ""
                   : wait.takes_guesses ? in_anything(*wait.text)
                                        : wait.text->find_in(texts.sure, {columns, false});
    if (!waiter.found && wait.takes_approximate) waiter.found = wait.text->find_in(texts.approximate);
  }
  const std::optional<std::string> line =
      waiter.found && wait.highlight ? highlight_for(waiter) : waiter.found;
  const bool has_no_signal = reading_.state == State::kNoSignal && !has_sync_;
  const bool asks_for_something =
      wait.text || wait.highlight || wait.stillness || wait.signal || wait.settled;
  // A key that was sent just before the wait has yet to change the screen, so earlier stillness does not
  // count.
  const bool is_met =
      asks_for_something && line && (!wait.signal || (*wait.signal ? is_live : has_no_signal)) &&
      (!wait.stillness ||
       (is_live && reading_.time - std::max(reading_.changed_at, waiter.began) >= *wait.stillness)) &&
      (!wait.settled || reading_.is_settled) && !(wait.has_all_text && reading_.awaits_approximate_text);
  const bool is_late = wait.timeout && reading_.time - waiter.began >= *wait.timeout;
  if (is_met || is_late)
    wait.done(is_met ? Outcome::kMet : Outcome::kTimedOut, is_met ? *line : what_there_is(waiter));
  else if (wait.on_try)
    wait.on_try(is_taking_in_text(reading_));
  return is_met || is_late;
}

void Waits::update_distrust() {
  if (reading_.time > distrusted_until_ || reading_.state == State::kNoSignal) distrusted_.reset();
  if (!distrusted_ || !reading_.has_live_text()) return;
  // A PC that restarts prints the same lines again, perhaps too quickly for their absence to be seen. But any
  // line that has gone shows that the reset has begun, and a moment later all rows have been seen anew.
  const std::vector<std::u32string>& lines = reading_.page->lines;
  for (size_t row = 0; row < std::min(lines.size(), distrusted_->lines.size()); ++row) {
    if (lines[row].empty() && std::ranges::any_of(distrusted_->lines[row], text::is_alphanumeric))
      distrusted_until_ = std::min(distrusted_until_, reading_.time + Page::kLongestPatchwork);
  }
}

void Waits::try_all() {
  update_distrust();
  if (waiters_.empty()) return;
  const Texts all = texts(std::nullopt);
  waiters_.remove_if([&](Waiter& waiter) { return ends(waiter, waiter.after ? texts(waiter.after) : all); });
}

}  // namespace vgac::service
