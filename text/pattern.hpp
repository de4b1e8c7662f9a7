#pragma once

#include <memory>
#include <optional>
#include <string>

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

  /// The line of `text` in which the first match begins. ^ and $ match at each line.
  [[nodiscard]] std::optional<std::string> find_in(std::string_view text) const;

 private:
  std::shared_ptr<const re2::RE2> compiled_;
};

}  // namespace vgac::text
