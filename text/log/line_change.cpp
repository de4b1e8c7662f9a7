#include "text/log/line_change.hpp"

#include <algorithm>

#include "text/unicode.hpp"

namespace vgac::text {
namespace {

/// And without what progress bars are drawn with.
std::u32string without_numbers(std::u32string_view line) {
  std::u32string rest(line);
  std::erase_if(rest,
                [](char32_t one) { return (one >= '0' && one <= '9') || is_one_of(one, U" #=>.-*█░▒▓"); });
  return rest;
}

}  // namespace

LineChange compare_lines(std::u32string_view before, std::u32string_view after) {
  size_t inked = 0;
  size_t same = 0;
  for (size_t at = 0; at < before.size(); ++at) {
    const char32_t other = at < after.size() ? after[at] : U' ';
    if (before[at] == ' ' && other == ' ') continue;
    ++inked;
    same += before[at] == other || before[at] == kUnread || other == kUnread ? 1 : 0;
  }
  if (same == inked) return after.size() > before.size() ? LineChange::kGrown : LineChange::kSame;
  const bool is_alike =
      10 * same >= 6 * inked || (!after.empty() && without_numbers(before) == without_numbers(after));
  return is_alike ? LineChange::kTicked : LineChange::kReplaced;
}

bool is_a_remnant_of(std::u32string_view before, std::u32string_view after) {
  for (size_t at = 0; at < after.size(); ++at) {
    if (after[at] != ' ' && after[at] != kUnread && (at >= before.size() || after[at] != before[at]))
      return false;
  }
  return true;
}

bool is_readable(std::u32string_view line) {
  return 4 * std::ranges::count(line, kUnread) <= std::ssize(line) - std::ranges::count(line, U' ');
}

}  // namespace vgac::text
