// Few of a console's words are in a dictionary. But each run of letters and digits keeps to one *style*:
// small letters, capitals, a number, a key in Base64 and so on. That tells 0 from O, and l from 1 and I.
#include "text/naming/spelling.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "text/naming/common_words.hpp"
#include "text/unicode.hpp"

namespace vgac::text {
namespace {

enum Style : uint8_t { kSmall, kCapitals, kNumber, kSmallHex, kCapitalHex, kMixed, kOtherScript };
using ByStyle = std::array<float, PlaceInAWord::kStyles>;
constexpr ByStyle kShareOfWords = {0.6, 0.12, 0.14, 0.04, 0.03, 0.05, 0.02};

bool is_part_of_a_word(char32_t character) {
  return is_alphanumeric(character) || is_accented(character) || is_in_another_script(character) ||
         character == kUnread;
}

/// Roughly, in English. Capitals stand mostly in abbreviations, where they are more evenly spread.
double share_of_letters(char32_t character) {
  const char32_t small = character | 0x20;
  const double share = is_one_of(small, U"etaoinsr")   ? 0.08
                       : is_one_of(small, U"ldhcumpf") ? 0.032
                       : is_one_of(small, U"jqz")      ? 0.003
                                                       : 0.014;
  return character == small ? share : std::sqrt(share / 26);
}

double chance_in(Style style, char32_t character, bool is_first) {
  const bool is_digit = character >= '0' && character <= '9';
  const bool is_small = character >= 'a' && character <= 'z';
  const bool is_hex_letter = (character | 0x20) >= 'a' && (character | 0x20) <= 'f';
  if (character == kUnread) return 1;
  if (is_in_another_script(character)) return style == kOtherScript ? 0.03 : 1e-6;
  if (is_accented(character)) return style == kSmall ? 2e-4 : 2e-5;
  switch (style) {
    case kSmall:
      return is_digit ? 1e-3 : share_of_letters(character) * (is_small ? 1 : is_first ? 0.25 : 0.005);
    case kCapitals: return is_digit ? 5e-3 : share_of_letters(character) * (is_small ? 0.005 : 1);
    case kNumber: return is_digit ? 0.1 : character == 'x' ? 0.01 : 2e-4;
    case kSmallHex:
    case kCapitalHex:
      return is_digit || (is_hex_letter && is_small == (style == kSmallHex)) ? 1.0 / 16 : 1e-4;
    case kMixed: return 1.0 / 62;
    case kOtherScript:
      // Greek and Cyrillic draw these like letters of their own.
      return is_one_of(character, U"aceopxyvABCEHIKMNOPTXYZ3") ? 0.03 : 1e-5;
  }
  return 0;
}

ByStyle costs_of_letter(char32_t character, bool is_first) {
  ByStyle costs{};
  for (size_t style = 0; style < costs.size(); ++style)
    costs[style] = static_cast<float>(-std::log(chance_in(static_cast<Style>(style), character, is_first)));
  return costs;
}

ByStyle operator+(ByStyle one, const ByStyle& other) {
  std::ranges::transform(one, other, one.begin(), std::plus());
  return one;
}

/// Of a whole run, in whatever style.
float cost_of_run(const ByStyle& costs) {
  const float least = std::ranges::min(costs);
  return least - std::log(std::transform_reduce(
                     costs.begin(), costs.end(), kShareOfWords.begin(), 0.0F, std::plus(),
                     [&](float cost, float share) { return share * std::exp(least - cost); }));
}

double chance_of_a_sign(char32_t sign, bool is_first, bool is_last) {
  if (sign >= 0x80) return is_one_of(sign, U"←↑→↓") || (sign >= U'─' && sign <= U'◄') ? 1e-3 : 2e-5;
  const double share = is_one_of(sign, U".:-/")        ? 0.03
                       : is_one_of(sign, U",_=()[]")   ? 0.01
                       : is_one_of(sign, U"`^~|{}\\;") ? 5e-4
                                                       : 2e-3;
  const bool is_misplaced =
      is_one_of(sign, U"([{") ? is_last : is_one_of(sign, U",;:!?)]}") && is_first && !is_last;
  const bool wants_a_space =
      (is_one_of(sign, U",;!?") && !is_last) || (sign == '|' && !(is_first && is_last));
  return share * (is_misplaced ? 0.05 : wants_a_space ? 0.15 : 1);
}

}  // namespace

PlaceInAWord::PlaceInAWord(std::u32string_view word, size_t at)
    : is_beside_a_drawing_((at > 0 && is_drawing(word[at - 1])) ||
                           (at + 1 < word.size() && is_drawing(word[at + 1]))),
      is_first_(at == 0),
      is_last_(at + 1 == word.size()) {
  size_t begin = at;
  while (begin > 0 && is_part_of_a_word(word[begin - 1])) --begin;
  // What is unread may be a space with a speck in it, so a word may begin after it.
  const auto may_begin = [&](size_t index) { return index == begin || word[index - 1] == kUnread; };
  may_begin_ = may_begin(at);
  for (size_t index = begin; index < at; ++index)
    before_ = before_ + costs_of_letter(word[index], may_begin(index));
  ByStyle after_alone{};
  for (size_t index = at + 1; index < word.size() && is_part_of_a_word(word[index]); ++index) {
    after_ = after_ + costs_of_letter(word[index], index > at + 1 && may_begin(index));
    after_alone = after_alone + costs_of_letter(word[index], index == at + 1 || may_begin(index));
  }
  place_in_run_ = at - begin;
  for (size_t index = begin; index < word.size() && (index == at || is_part_of_a_word(word[index])); ++index)
    run_ += word[index] | 0x20;
  apart_ = cost_of_run(before_) + cost_of_run(after_alone);
}

float PlaceInAWord::cost_of(char32_t character) const {
  if (is_beside_a_drawing_ && is_drawing(character)) return apart_;
  if (!is_part_of_a_word(character))
    return apart_ - static_cast<float>(std::log(chance_of_a_sign(character, is_first_, is_last_)));
  constexpr float kBonusOfACommonWord = 4;
  std::u32string spelt = run_;
  spelt[place_in_run_] = character | 0x20;
  return cost_of_run(before_ + costs_of_letter(character, may_begin_) + after_) -
         (is_common_word(spelt) ? kBonusOfACommonWord : 0);
}

}  // namespace vgac::text
