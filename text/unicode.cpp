#include "text/unicode.hpp"

#include <algorithm>
#include <array>
#include <boost/locale/encoding_utf.hpp>
#include <functional>

namespace vgac::text {

std::string to_utf8(std::u32string_view text) {
  return boost::locale::conv::utf_to_utf<char>(text.data(), text.data() + text.size());
}

std::u32string from_utf8(std::string_view text) {
  return boost::locale::conv::utf_to_utf<char32_t>(text.data(), text.data() + text.size());
}

bool is_printable(char32_t character) {
  // Controls, the soft hyphen, combining marks, scripts that run from right to left, spaces and marks of
  // direction and format, and then surrogates, private use and all that follows.
  constexpr std::array<std::pair<char32_t, char32_t>, 9> kLeftOut = {{{0, 0x1f},
                                                                      {0x7f, 0xa0},
                                                                      {0xad, 0xad},
                                                                      {0x300, 0x36f},
                                                                      {0x590, 0x8ff},
                                                                      {0x2000, 0x200f},
                                                                      {0x2028, 0x202f},
                                                                      {0x205f, 0x206f},
                                                                      {0xd800, 0xffffffff}}};
  return std::ranges::none_of(
      kLeftOut, [&](const auto& span) { return character >= span.first && character <= span.second; });
}

std::string printable_line(std::string_view text) {
  std::u32string characters = from_utf8(text);
  std::ranges::replace_if(characters, std::not_fn(is_printable), kUnread);
  return to_utf8(characters);
}

bool is_likelier(char32_t one, char32_t other) {
  // The lower code wins, as Latin does over Cyrillic. But a console draws boxes more often than dashes.
  const auto rank = [](char32_t character) {
    return std::pair(character < 0x100 ? 0 : character >= 0x2500 && character < 0x25a0 ? 1 : 2, character);
  };
  return rank(one) < rank(other);
}

bool is_alphanumeric(char32_t character) {
  return (character >= '0' && character <= '9') || ((character | 0x20) >= 'a' && (character | 0x20) <= 'z');
}

}  // namespace vgac::text
