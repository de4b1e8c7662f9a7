#include "daemon/history/losses.hpp"

#include <algorithm>

#include "text/log/line_change.hpp"

namespace vgac::service {
namespace {

/// For an instant a row can be half old and half new.
constexpr Duration kLongestMixture = 120ms;
/// From the third small change on, a row is taken for a clock, as long as they come at least once a minute.
constexpr int kTicksOfAClock = 3;
constexpr Duration kSlowestTick = 90s;

}  // namespace

bool is_among(const std::u32string& line, const std::vector<std::u32string>& lines) {
  return std::ranges::find(lines, line) != lines.end() ||
         std::ranges::any_of(lines, [&](const std::u32string& other) {
           return std::ranges::count(other, text::kUnread) <= std::ranges::count(line, text::kUnread) &&
                  text::is_kept_in(line, other);
         });
}

LineLosses::Loss LineLosses::turn_to(const std::vector<std::u32string>& lines, Instant now) {
  Loss loss;
  ticking_.resize(lines_.size());
  size_t moved = 0;
  for (size_t row = 0; row < lines_.size(); ++row) {
    const std::u32string& old = lines_[row];
    const std::u32string successor = row < lines.size() ? lines[row] : U"";
    if (old == successor || !text::is_readable(old) || std::ranges::none_of(old, text::is_alphanumeric))
      continue;
    if (is_among(old, lines)) {
      moved += text::is_kept_in(old, successor) ? 0 : 1;
      continue;
    }
    Ticking& ticking = ticking_[row];
    const bool is_a_tick = text::compare_lines(old, successor) <= text::LineChange::kTicked &&
                           text::is_readable(successor) && !first_seen_.contains(successor);
    const bool was_ticking = now - ticking.last < kSlowestTick;
    if (is_a_tick) ticking = {was_ticking ? ticking.count + 1 : 1, now};
    if (now - first_seen_[old] >= kLongestMixture && !(is_a_tick && ticking.count >= kTicksOfAClock))
      loss.lines.push_back(old);
  }
  loss.by_scrolling = moved >= 2;
  std::map<std::u32string, Instant> first_seen;
  for (const std::u32string& line : lines)
    first_seen[line] = first_seen_.contains(line) ? first_seen_[line] : now;
  first_seen_ = std::move(first_seen);
  lines_ = lines;
  return loss;
}

}  // namespace vgac::service
