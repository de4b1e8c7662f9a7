#include "daemon/history/recorder.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "daemon/text/frame_change.hpp"
#include "image/frames.hpp"

namespace vgac::service {
namespace {

constexpr size_t kMostDoubts = 3;

/// False for a logo, a photograph, or text in a font that we lack. Of such a page only the pixels can be
/// compared.
bool is_mostly_text(const Page& page) {
  const auto& cells = page.screen.cells;
  const auto unread = std::ranges::count_if(
      cells, [](const text::Cell& cell) { return cell.is_picture || cell.character == text::kUnread; });
  return std::ranges::count_if(cells, text::is_alphanumeric, &text::Cell::character) > 2 * unread;
}

/// Text whose every glyph is exact will not get any better. One row may be a guess because of a cursor.
bool is_finished(const Reading& reading) {
  const text::Screen& screen = reading.page->screen;
  Range unsure_rows;
  for (int index = 0; index < std::ssize(screen.cells); ++index) {
    const text::Cell& cell = screen.cells[index];
    if (cell.is_picture || cell.character == text::kUnread) return reading.is_settled;
    if (!cell.is_sure && cell.character != ' ') unsure_rows.include(index / screen.grid.columns);
  }
  return reading.is_settled ||
         (!reading.page->text.empty() && unsure_rows.size() <= 1 && reading.time - reading.changed_at >= 1s);
}

bool has_lost_much(const Frame& before, const Frame& after) {
  constexpr int kMoreThanAClock = 40;
  const int lost = real_change(before, after).inked_rows;
  return lost > kMoreThanAClock || (lost > 0 && 2 * lost >= inked_rows(before));
}

}  // namespace

void HistoryRecorder::take(const Reading& reading) {
  if (reading.is_live()) {
    if (!present_ || present_->page != reading.page) turn_to(reading);
    present_ = reading;
    if (!reading.page->is_torn()) whole_ = reading;
    settle_doubts(reading.time);
    update_draft();
  } else if (reading.state < State::kCalibrating) {
    mark(reading.state == State::kNoSignal ? "signal-lost" : "board-lost");
    present_.reset();
  }
}

void HistoryRecorder::turn_to(const Reading& reading) {
  if (present_ && !have_one_size(*present_->page->frame, *reading.page->frame)) {
    mark("mode-change");
    present_.reset();
  }
  LineLosses::Loss loss = losses_.turn_to(reading.page->lines, reading.time);
  for (Doubt& doubt : doubts_) {
    std::erase_if(doubt.loss.lines, [&](const auto& line) { return is_among(line, reading.page->lines); });
    doubt.loss.by_scrolling |= loss.by_scrolling;
  }
  std::erase_if(doubts_, [](const Doubt& doubt) { return doubt.loss.lines.empty(); });
  if (!present_) {
    whole_.reset();
    steady_picture_.reset();
    return;
  }
  if (is_mostly_text(*present_->page)) {
    steady_picture_.reset();
    // A new screen arrives strip by strip, so each frame loses a few more lines. An earlier frame that is
    // already waiting to be kept has those lines too, and takes over their loss.
    for (Doubt& doubt : doubts_) {
      std::erase_if(loss.lines, [&](const auto& line) {
        const bool had_it = is_among(line, doubt.reading.page->lines);
        if (had_it) doubt.loss.lines.push_back(line);
        return had_it;
      });
    }
    // A line that is only read better is not lost.
    if (loss.lines.empty() || reading.changed_at == present_->changed_at) return;
    if (doubts_.size() == kMostDoubts) settle_doubts(doubts_.front().until);
    const auto is_in_whole = [&](const auto& line) { return is_among(line, whole_->page->lines); };
    const bool has_a_better = whole_ && std::ranges::all_of(loss.lines, is_in_whole);
    doubts_.push_back({has_a_better ? *whole_ : *present_, loss, reading.time + Page::kLongestPatchwork});
    return;
  }
  constexpr Duration kTimeToBeSeen = 150ms;
  if (reading.time - present_->changed_at >= kTimeToBeSeen) steady_picture_ = present_;
  if (!steady_picture_ || !has_lost_much(*steady_picture_->page->frame, *reading.page->frame)) return;
  if (spend_allowance(reading.time)) keep(*steady_picture_, HistoryEntry::kChanged, false);
  steady_picture_.reset();
}

void HistoryRecorder::settle_doubts(Instant now) {
  for (; !doubts_.empty() && doubts_.front().until <= now; doubts_.erase(doubts_.begin())) {
    const Doubt& doubt = doubts_.front();
    const bool is_in_draft = std::ranges::all_of(
        doubt.loss.lines, [&](const auto& line) { return is_among(line, written_.lines); });
    // The log has what scrolls away, so the history need not have all of it.
    const bool is_kept = std::ranges::all_of(doubt.loss.lines, [&](const auto& line) {
      return is_among(line, kept_[0]) || is_among(line, kept_[1]);
    });
    if (is_kept || (doubt.loss.by_scrolling && !spend_allowance(doubt.until))) continue;
    // The last frame before a loss may show some of the next screen already.
    if (written_.is_finished && !is_finished(doubt.reading) && is_in_draft) {
      make_final(written_.lines);
      defer_([this] { draft_id_ = 0; });
    } else {
      keep(doubt.reading, HistoryEntry::kChanged, false);
    }
  }
}

bool HistoryRecorder::spend_allowance(Instant now) {
  constexpr Duration kOneEntry = 60s;
  constexpr int kEntriesAtOnce = 20;
  if (allowance_spent_until_ - now > (kEntriesAtOnce - 1) * kOneEntry) return false;
  allowance_spent_until_ = std::max(allowance_spent_until_, now) + kOneEntry;
  return true;
}

void HistoryRecorder::update_draft() {
  const Reading& reading = *present_;
  const Duration still_for = reading.time - reading.changed_at;
  const Duration since_written = reading.time - written_.time;
  const bool is_news = reading.changed_at != written_.changed_at || written_.reason.empty();
  const bool is_better = (reading.is_settled && !written_.is_settled) ||
                         reading.page->lines != written_.lines ||
                         reading.approximate.lines.size() > written_.approximate_lines ||
                         (!written_.is_finished && is_finished(reading));
  // A screen that never rests is written less and less often, to spare the disk.
  if (!doubts_.empty() || queued_ > 0 || !(is_news || is_better) ||
      (reading.page->is_torn() && whole_ && reading.time - whole_->time < 10s) ||
      since_written < (still_for >= 5s ? 1s : draft_interval_) ||
      (still_for < 500ms && since_written < 2 * draft_interval_))
    return;
  if (blank_.lock() == reading.page || inked_rows(*reading.page->frame) == 0) {
    blank_ = reading.page;
    return;
  }
  draft_interval_ = since_written > 2min ? Duration(1s) : std::min<Duration>(draft_interval_ + 1s, 30s);
  keep(reading, HistoryEntry::kChanged, true);
}

void HistoryRecorder::mark(const std::string& reason) {
  settle_doubts(Instant::max());
  if (!present_) return;
  // A signal that ends leaves its last frame in mid-change.
  if (whole_ && present_->time - whole_->time < Page::kLongestPatchwork) present_->page = whole_->page;
  const bool is_written = written_.page.lock() == present_->page;
  if (!is_written || reason.starts_with("press") || (reason != "stop" && reason != written_.reason))
    keep(*present_, reason, false);
}

void HistoryRecorder::catch_up() {
  settle_doubts(Instant::max());
  if (present_ && !present_->page->text.empty() && present_->page->lines != written_.lines)
    keep(*present_, HistoryEntry::kChanged, true);
}

void HistoryRecorder::start_afresh() {
  present_ = steady_picture_ = whole_ = std::nullopt;
  losses_ = {};
  doubts_.clear();
  written_ = {};
}

void HistoryRecorder::make_final(const std::vector<std::u32string>& lines) {
  kept_[1] = std::exchange(kept_[0], lines);
  draft_interval_ = 1s;
}

void HistoryRecorder::keep(const Reading& reading, std::string_view reason, bool is_draft) {
  const bool is_event = reason != HistoryEntry::kChanged;
  const HistoryEntry entry{.time = reading.wall_time_of(is_event ? reading.time : reading.changed_at),
                           .reason = std::string(reason),
                           .is_unfinished = !is_finished(reading)};
  // After a fault the last draft may be the only picture of its screen, and so it stays.
  const bool replaces_the_draft = !is_event && !written_.reason.empty();
  written_ = {
      reading.page,       reading.page->lines, entry.reason,         present_ ? present_->time : reading.time,
      reading.changed_at, reading.is_settled,  !entry.is_unfinished, reading.approximate.lines.size()};
  if (!is_draft) make_final(reading.page->lines);
  // Behind a disk that has hung, frames must not pile up without end.
  if (queued_ >= 15) return;
  ++queued_;
  defer_([this, entry = entry, page = reading.page, text = reading.whole_text(), is_draft,
          replaces_the_draft]() mutable {
    --queued_;
    try {
      entry.id = replaces_the_draft ? draft_id_ : 0;
      const uint64_t id = store_.add(entry, image::to_image(*page->frame), text);
      draft_id_ = is_draft ? id : 0;
      is_failing_ = false;
    } catch (const Error& failure) {
      if (!std::exchange(is_failing_, true)) spdlog::warn("the history misses screens: {}", failure.what());
    }
  });
}

}  // namespace vgac::service
