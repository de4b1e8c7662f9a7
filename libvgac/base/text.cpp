#include "libvgac/base/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace vgac {
namespace {

/// The text's byte-order mark tells iconv which way round it is. Text that is no UTF-16 after all, such as a
/// binary file that happens to begin like it, stays as it is.
std::string from_utf16(std::string bytes) {
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  size_t unread = bytes.size();
  size_t room = text.size();
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  return unread == 0 ? text : bytes;
}

size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string printable(std::string_view text, size_t limit) {
  std::string safe(text.substr(0, limit));
  std::ranges::replace_if(safe, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return safe;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces;
  for (size_t at = text.find_first_not_of(separators); at != std::string_view::npos;) {
    const size_t end = text.find_first_of(separators, at);
    pieces.emplace_back(text.substr(at, end - at));
    at = text.find_first_not_of(separators, end);
  }
  return pieces;
}

std::optional<long> parse_integer(std::string_view text, int base) {
  text = trimmed(text);
  if (base == 16 && (text.starts_with("0x") || text.starts_with("0X"))) text.remove_prefix(2);
  long value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value, base);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string normalised_text(std::string_view saved) {
  std::string decoded;
  if (saved.starts_with("\xff\xfe") || saved.starts_with("\xfe\xff")) {
    decoded = from_utf16(std::string(saved));
    saved = decoded;
  }
  if (saved.starts_with("\xef\xbb\xbf")) saved.remove_prefix(3);
  if (saved.ends_with('\x1a')) saved.remove_suffix(1);
  std::string text;
  for (size_t at = 0; at < saved.size(); ++at) {
    const std::string_view rest = saved.substr(at);
    if (rest.starts_with("\r\n")) continue;
    if (rest.starts_with("\xc2\xa0")) {
      text += ' ';
      ++at;
    } else {
      text += rest[0] == '\r' ? '\n' : rest[0];
    }
  }
  return text;
}

std::string nearest_word(std::string_view word, const std::vector<std::string>& candidates) {
  const auto nearest = std::ranges::min_element(
      candidates, {}, [&](const std::string& candidate) { return edit_distance(word, candidate); });
  return nearest == candidates.end() ? std::string() : *nearest;
}

}  // namespace vgac
