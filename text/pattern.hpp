#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "libvgac/base/range.hpp"

namespace re2 {
class RE2;
}

namespace vgac::text {

/// A user's regular expression, in RE2's syntax. A search takes time in proportion to the text, whatever the
/// pattern.
class Pattern {
 public:
  static constexpr size_t kLongest = 1000;

  /// Throws InputError.
  explicit Pattern(const std::string& expression);

  struct Search {
    /// The width of the console. With 0, the longest line tells.
    int columns = 0;
    /// A match may hold characters that are unread.
    bool takes_unread = true;
  };

  /// The line of `text` in which the first match begins. ^ and $ match at each line, and a line that has
  /// wrapped is also tried as a whole.
  [[nodiscard]] std::optional<std::string> find_in(std::string_view text, Search search) const;
  [[nodiscard]] std::optional<std::string> find_in(std::string_view text) const { return find_in(text, {}); }

  /// Whether this very text has a match, with no allowance for wrapping or for a space at the end.
  [[nodiscard]] bool is_in(const std::string& text) const;
  /// The bytes of each match in this very text that is not empty.
  [[nodiscard]] std::vector<Range> matches_in(const std::string& text) const;
  /// Whether the match at those bytes would be one whichever characters the unread ones of the text are.
  [[nodiscard]] bool holds_whatever_is_unread(std::string_view text, Range match) const;

 private:
  [[nodiscard]] std::optional<std::string> find_in_lines(const std::string& lines, Search search) const;

  std::shared_ptr<const re2::RE2> compiled_;
};

}  // namespace vgac::text
