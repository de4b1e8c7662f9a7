#pragma once

#include <array>
#include <string>

namespace vgac::text {

/// A place in a word, which tells how well each character would fit there. A word is all that stands between
/// two spaces.
class PlaceInAWord {
 public:
  static constexpr size_t kStyles = 7;

  PlaceInAWord(std::u32string_view word, size_t at);

  /// The negative logarithm of the chance of the word with this character, but for a constant.
  [[nodiscard]] float cost_of(char32_t character) const;

 private:
  /// For each style of writing, the cost of the letters and digits that adjoin the place on either side.
  std::array<float, kStyles> before_{};
  std::array<float, kStyles> after_{};
  /// Their cost as two words of their own.
  float apart_ = 0;
  /// Those letters and the place, as small letters.
  std::u32string run_;
  size_t place_in_run_ = 0;
  /// A capital is no surprise here.
  bool may_begin_ = false;
  bool is_beside_a_drawing_;
  bool is_first_;
  bool is_last_;
};

}  // namespace vgac::text
