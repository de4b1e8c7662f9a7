#include "libvgac/base/timing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"

namespace vgac {
namespace {

[[noreturn]] void reject(std::string_view text, std::string_view cause) {
  throw InputError(fmt::format(
      "the modeline '{}' {}; write it like '25.175 640 656 752 800 480 490 492 525 -hsync -vsync'",
      printable(trimmed(text)), cause));
}

Axis parse_axis(std::string_view text, std::span<const std::string> words) {
  std::vector<int> marks;
  for (const std::string& word : words) {
    const auto mark = parse_integer(word);
    if (!mark || *mark < 1 || *mark > 2L * Timing::kLargestSide) {
      reject(text, fmt::format("has '{}' in place of a count from 1 to {}", printable(word),
                               2 * Timing::kLargestSide));
    }
    marks.push_back(static_cast<int>(*mark));
  }
  if (marks[0] > marks[1] || marks[1] >= marks[2] || marks[2] > marks[3]) {
    reject(text, "has counts that do not rise from active through sync start and sync end to total");
  }
  if (marks[0] > Timing::kLargestSide)
    reject(text, fmt::format("is larger than {} a side", Timing::kLargestSide));
  return {marks[0], marks[1] - marks[0], marks[2] - marks[1], marks[3] - marks[2]};
}

/// Removes a name in straight or typographic quotes.
std::string take_quoted_name(std::string& line) {
  for (const std::string_view curly : {"\u201c", "\u201d"}) {
    for (size_t at = line.find(curly); at != std::string::npos; at = line.find(curly))
      line.replace(at, curly.size(), "\"");
  }
  const size_t open = line.find_first_of("\"'");
  const size_t close = open == std::string::npos ? open : line.find(line[open], open + 1);
  if (close == std::string::npos) return {};
  std::string name = printable(trimmed(line.substr(open + 1, close - open - 1)), 48);
  line.replace(open, close - open + 1, " ");
  return name;
}

}  // namespace

std::string mode_name(int width, int height, double refresh_rate) {
  return fmt::format("{}x{}@{}", width, height, std::lround(refresh_rate));
}

Timing parse_modeline(std::string_view text) {
  // cvt and gtf print a comment line above the modeline, and people paste both.
  std::string line;
  for (const std::string& part : split(normalised_text(text), "\n"))
    line += part.substr(0, part.find('#')) + " ";
  Timing timing;
  timing.name = take_quoted_name(line);
  std::vector<std::string> words = split(lower_case(line));
  if (!words.empty() && words[0] == "modeline") words.erase(words.begin());
  if (words.size() < 9) reject(text, "needs a clock in MHz and eight counts");

  const double megahertz = parse_number(words[0]).value_or(0);
  if (megahertz < 1 || megahertz > 1000) {
    reject(text, fmt::format("has '{}' in place of a clock from 1 to 1000 MHz", printable(words[0])));
  }
  timing.dot_clock = megahertz * 1e6;
  timing.horizontal = parse_axis(text, std::span(words).subspan(1, 4));
  timing.vertical = parse_axis(text, std::span(words).subspan(5, 4));
  for (const std::string& flag : std::span(words).subspan(9)) {
    if (flag == "+hsync" || flag == "-hsync") {
      timing.horizontal.negative_sync = flag[0] == '-';
    } else if (flag == "+vsync" || flag == "-vsync") {
      timing.vertical.negative_sync = flag[0] == '-';
    } else {
      reject(text, fmt::format("has the unsupported flag '{}'", printable(flag)));
    }
  }
  if (timing.name.empty())
    timing.name = mode_name(timing.horizontal.active, timing.vertical.active, timing.refresh_rate());
  return timing;
}

ModeOverride ModeSettings::override_for(const std::string& name) const {
  const auto found = overrides.find(lower_case(name));
  return found == overrides.end() ? ModeOverride{} : found->second;
}

bool ModeSettings::prefers(const std::string& name) const {
  return std::ranges::count(preferred, lower_case(name)) > 0;
}

}  // namespace vgac
