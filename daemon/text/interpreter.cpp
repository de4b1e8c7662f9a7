#include "daemon/text/interpreter.hpp"

#include <algorithm>
#include <utility>

#include "daemon/text/frame_change.hpp"
#include "text/log/line_change.hpp"

namespace vgac::service {
namespace {

/// The largest cell, and so the largest cursor.
constexpr int kCursorWidth = 18;
constexpr int kCursorHeight = 32;

bool says_the_same(const Page& one, const Page& other) {
  return std::ranges::equal(one.lines, other.lines, [](const auto& before, const auto& after) {
    // A cursor in a font that we lack is an unread character.
    return text::is_kept_in(before, after) && text::is_kept_in(after, before);
  });
}

/// A blinking cursor keeps the driver measuring for ever, so there we go by the text, or failing that by the
/// time.
bool is_settled_around_a_cursor(const Page& page, Duration still_for) {
  const auto unsure = std::ranges::count(page.screen.cells, false, &text::Cell::is_sure);
  const bool is_all_read = !page.screen.cells.empty() && unsure <= 3L * page.screen.grid.columns &&
                           page.text.find("\ufffd") == std::string::npos;
  return std::ranges::count_if(page.frame->rows, &RowState::is_guess) <= 2L * kCursorHeight &&
         still_for >= (is_all_read ? 3s : 30s);
}

std::shared_ptr<const Page> read_page(const SharedFrame& frame, text::Reader& reader) {
  auto page = std::make_shared<Page>(Page{frame, reader.read(*frame)});
  page->lines = page->screen.lines();
  page->text = page->screen.text();
  page->font = reader.font_name();
  page->marks = text::find_marks(page->screen);
  return page;
}

}  // namespace

void Interpreter::turn_to(const std::shared_ptr<const Page>& page, Instant now) {
  const SharedFrame& frame = page->frame;
  const std::shared_ptr<const Page> before = std::exchange(reading_.page, page);
  if (!before || !have_one_size(*before->frame, *frame)) {
    reading_.changed_at = now;
    return;
  }
  const FrameChange change = real_change(*before->frame, *frame);
  if (change.rows.empty()) return;
  const bool is_a_blink = change.columns.size() <= kCursorWidth && change.rows.size() <= kCursorHeight &&
                          says_the_same(*before, *page);
  (is_a_blink ? blinked_at_ : reading_.changed_at) = now;
}

void Interpreter::note_state(const Report& report) {
  // The end of a signal, and its return, are changes. A recalibration is none.
  if ((reading_.state == State::kNoSignal) != (report.state == State::kNoSignal))
    reading_.changed_at = report.time;
  reading_.state = report.state;
  reading_.time = report.time;
  reading_.wall_time = report.wall_time;
}

const Reading& Interpreter::take_unread(const Report& report) {
  reader_.reset();
  note_state(report);
  if (report.frame)
    turn_to(std::make_shared<Page>(Page{.frame = report.frame, .has_failed = true}), report.time);
  reading_.cursor.reset();
  reading_.is_settled = reading_.is_live() && report.is_settled;
  return reading_;
}

const Reading& Interpreter::take(const Report& report, FontKeeper& keeper) {
  // A still screen gives no new frame, so one that has failed is tried again, but not at every report.
  constexpr Duration kTimeBetweenTries = 1s;
  const FontKeeper::Fonts fonts = keeper.fonts();
  const bool needs_a_reader = std::exchange(fonts_, fonts.library) != fonts.library ||
                              (!reader_ && (is_new(report.frame) || report.time >= next_try_));
  if (needs_a_reader) {
    next_try_ = report.time + kTimeBetweenTries;
    reader_.emplace(fonts.library, *fonts.memory);
  }
  note_state(report);
  if (report.frame && (needs_a_reader || is_new(report.frame)))
    turn_to(read_page(report.frame, *reader_), report.time);
  if (reader_) keeper.remember(reader_->memory());
  // No cursor is off for as long as this.
  constexpr Duration kLongestBlink = 1200ms;
  if (reading_.page && reading_.page->screen.cursor) {
    reading_.cursor = reading_.page->screen.cursor;
    cursor_seen_at_ = report.time;
  } else if (report.time - cursor_seen_at_ > kLongestBlink || reading_.changed_at > cursor_seen_at_) {
    reading_.cursor.reset();
  }
  reading_.is_settled =
      reading_.is_live() &&
      (report.is_settled || (report.time - blinked_at_ < 2s &&
                             is_settled_around_a_cursor(*reading_.page, report.time - reading_.changed_at)));
  return reading_;
}

}  // namespace vgac::service
