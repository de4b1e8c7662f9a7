#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace vgac {

/// Outside text, made safe for a terminal, a log or a header: printable ASCII of bounded length.
std::string printable(std::string_view text, size_t limit = 128);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
/// The non-empty pieces between any of the separators.
std::vector<std::string> split(std::string_view text, std::string_view separators = " \t\r\n");

/// Both accept only a whole, finite number. Base 16 allows a leading 0x.
std::optional<long> parse_integer(std::string_view text, int base = 10);
std::optional<double> parse_number(std::string_view text);

/// UTF-8 with plain line feeds, from text as editors save it: with a byte-order mark, in UTF-16, with CR or
/// CRLF line ends, with no-break spaces, or with a DOS end-of-file mark.
std::string normalised_text(std::string_view saved);

/// The candidate that needs the fewest edits to become `word`.
std::string nearest_word(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace vgac
