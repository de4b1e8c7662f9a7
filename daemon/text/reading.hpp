#pragma once

#include <algorithm>

#include "host/wall_time.hpp"
#include "libvgac/driver/status.hpp"
#include "text/log/scrollback.hpp"
#include "text/reading/approximate.hpp"
#include "text/reading/highlight.hpp"

namespace vgac::service {

using host::WallTime;

/// A frame with its text.
struct Page {
  /// A new screen arrives strip by strip, within this time as a rule.
  static constexpr Duration kLongestPatchwork = 400ms;

  /// More rows are in mid-change than a cursor or typing accounts for.
  [[nodiscard]] bool is_torn() const {
    constexpr long kRowsOfTyping = 48;
    return std::ranges::count_if(frame->rows, &RowState::is_awaited) > kRowsOfTyping;
  }

  SharedFrame frame;
  text::Screen screen;
  std::vector<std::u32string> lines;
  std::string text;
  std::string font;
  text::Marks marks;
  /// A fault has kept it from being read. It then has no text, whatever the frame shows.
  bool has_failed = false;
};

/// What is known of the screen at one moment.
struct Reading {
  /// The page is the PC's screen as it is now.
  [[nodiscard]] bool is_live() const { return state == State::kCapturing && page; }
  [[nodiscard]] bool has_live_text() const { return is_live() && !page->has_failed; }
  /// The page's text with the approximate lines.
  [[nodiscard]] std::string whole_text() const { return text::whole_text(page->screen, approximate); }
  [[nodiscard]] WallTime wall_time_of(Instant earlier) const {
    return wall_time - std::chrono::round<std::chrono::milliseconds>(time - earlier);
  }

  State state = State::kNoDevice;
  /// The last one, even if it is not live. Null before the first.
  std::shared_ptr<const Page> page;
  Instant time;
  WallTime wall_time;
  /// When the screen last really changed. A blinking cursor is no change, and nor is a better measurement.
  Instant changed_at;
  /// Nothing is left to measure, except perhaps under a cursor.
  bool is_settled = false;
  /// It stays while it blinks.
  std::optional<text::Place> cursor;
  text::ApproximateText approximate;
  bool awaits_approximate_text = false;
  /// The lines that are or lately were on the screen, each with the time at which it appeared.
  std::shared_ptr<const std::vector<text::Scrollback::Entry>> latest_lines;
};

}  // namespace vgac::service
