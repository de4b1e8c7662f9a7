#pragma once

#include <algorithm>

namespace vgac {

/// The rows or columns from `begin` up to, but without, `end`.
struct Range {
  int begin = 0;
  int end = 0;

  [[nodiscard]] constexpr int size() const { return std::max(0, end - begin); }
  [[nodiscard]] constexpr bool empty() const { return end <= begin; }
  [[nodiscard]] constexpr bool contains(int index) const { return index >= begin && index < end; }
  [[nodiscard]] constexpr Range grown(int margin) const { return {begin - margin, end + margin}; }
  [[nodiscard]] constexpr Range within(Range limit) const {
    const int first = std::min(std::max(begin, limit.begin), limit.end);
    return {first, std::max(first, std::min(end, limit.end))};
  }
  /// The smallest range that holds both.
  [[nodiscard]] constexpr Range joined(Range other) const {
    if (empty()) return other;
    if (other.empty()) return *this;
    return {std::min(begin, other.begin), std::max(end, other.end)};
  }
  constexpr void include(int index) { *this = joined({index, index + 1}); }
  bool operator==(const Range&) const = default;
};

}  // namespace vgac
