#include "text/pattern.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"
#include "text/wrapping.hpp"

namespace vgac::text {

Pattern::Pattern(const std::string& expression) {
  // At worst each instruction runs for each character, which for a full screen is then some tens of
  // milliseconds.
  constexpr int kMostInstructions = 2000;
  if (expression.empty() || expression.size() > kLongest)
    throw InputError(
        fmt::format("the pattern has {} bytes; give one of 1 to {}", expression.size(), kLongest));
  RE2::Options options(RE2::Quiet);
  options.set_max_mem(1 << 20);
  options.set_never_capture(true);
  compiled_ = std::make_shared<RE2>("(?m)" + expression, options);
  if (compiled_->error_code() == RE2::ErrorPatternTooLarge || compiled_->ProgramSize() > kMostInstructions)
    throw InputError("the pattern is too complex; use fewer or smaller counts such as {100}");
  if (!compiled_->ok())
    throw InputError(fmt::format(
        "the pattern '{}' is no regular expression ({}); put a backslash before any of ()[]{{}}*+?.|^$ that "
        "stands for itself",
        printable(expression), printable(compiled_->error().substr(0, compiled_->error().find(':')))));
}

bool Pattern::is_in(const std::string& text) const { return RE2::PartialMatch(text, *compiled_); }

std::vector<Range> Pattern::matches_in(const std::string& text) const {
  std::vector<Range> all;
  re2::StringPiece match;
  for (size_t from = 0;
       from < text.size() && compiled_->Match(text, from, text.size(), RE2::UNANCHORED, &match, 1);) {
    const auto begin = static_cast<int>(match.data() - text.data());
    if (!match.empty()) all.push_back({begin, begin + static_cast<int>(match.size())});
    from = begin + std::max<size_t>(match.size(), 1);
  }
  return all;
}

bool Pattern::holds_whatever_is_unread(std::string_view text, Range match) const {
  constexpr std::string_view kUnreadBytes = "\ufffd";
  if (text.substr(match.begin, match.size()).find(kUnreadBytes) != std::string_view::npos) return false;
  // An unread character beside the match may be a letter, and then no word ends there.
  std::string with_letters(text);
  for (size_t at = 0; (at = with_letters.find(kUnreadBytes, at)) != std::string::npos;)
    with_letters.replace(at, kUnreadBytes.size(), kUnreadBytes.size(), 'x');
  return compiled_->Match(with_letters, match.begin, match.end, RE2::ANCHOR_BOTH, nullptr, 0);
}

std::optional<std::string> Pattern::find_in(std::string_view text, Search search) const {
  if (auto line =
          find_in_lines(std::string(text) + (text.empty() || text.ends_with('\n') ? "" : "\n"), search))
    return line;
  // Each passage is tried by itself, or a pattern of two lines would find neighbours that the screen does not
  // have.
  const std::string passages = wrapped_passages(text, search.columns);
  for (size_t begin = 0, end = 0; (end = passages.find('\n', begin)) != std::string::npos; begin = end + 1) {
    if (auto line = find_in_lines(passages.substr(begin, end + 1 - begin), search)) return line;
  }
  return std::nullopt;
}

std::optional<std::string> Pattern::find_in_lines(const std::string& lines, Search search) const {
  // A screen does not show whether a line ends in a space, as most prompts do. So both are tried.
  std::string spaced;
  for (const char letter : lines) spaced += letter == '\n' ? " \n" : std::string(1, letter);
  for (const std::string_view tried : {std::string_view(lines), std::string_view(spaced)}) {
    re2::StringPiece match;
    for (size_t from = 0;
         from < tried.size() &&
         compiled_->Match({tried.data(), tried.size()}, from, tried.size(), RE2::UNANCHORED, &match, 1);) {
      const auto at = static_cast<size_t>(match.data() - tried.data());
      const size_t begin = tried.substr(0, at).rfind('\n') + 1;
      const size_t end = std::min(tried.find('\n', at), tried.size());
      if (search.takes_unread ||
          holds_whatever_is_unread(tried, {static_cast<int>(at), static_cast<int>(at + match.size())}))
        return std::string(trimmed(tried.substr(begin, end - begin)));
      from = std::max(end + 1, tried.substr(0, at + match.size()).rfind('\n') + 1);
    }
  }
  return std::nullopt;
}

}  // namespace vgac::text
