#pragma once

#include <cstdint>
#include <string>

namespace vgac::text {

/// What has become of a line. A character that could not be read matches any.
enum class LineChange : uint8_t {
  kSame,
  /// More has been written at its end.
  kGrown,
  /// A small part differs, as in a clock, a counter or a progress bar.
  kTicked,
  kReplaced,
};

LineChange compare_lines(std::u32string_view before, std::u32string_view after);
/// Whether all that `before` says is in `after` too.
inline bool is_kept_in(std::u32string_view before, std::u32string_view after) {
  return compare_lines(before, after) <= LineChange::kGrown;
}
/// Whether `after` is what is left of `before` while that is being erased.
bool is_a_remnant_of(std::u32string_view before, std::u32string_view after);
/// At most a quarter of its characters are unread. So is an empty line.
bool is_readable(std::u32string_view line);

}  // namespace vgac::text
