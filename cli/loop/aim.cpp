#include "cli/loop/aim.hpp"

#include <fmt/core.h>

#include <span>

#include "cli/errors.hpp"
#include "text/unicode.hpp"

namespace vgac::cli {
namespace {

constexpr Duration kTimeToFindTheText = 5s;
/// The rest of a screen that is being drawn, and a second match in it, shows within this time.
constexpr Duration kTimeToStand = 500ms;

struct Match {
  Target target;
  bool is_sure = false;
};

size_t characters_in(const std::string& line, int bytes) {
  return text::from_utf8(line.substr(0, bytes)).size();
}

std::vector<Match> matches_on(const Look& look, const text::Pattern& pattern) {
  std::vector<Match> matches;
  for (size_t row = 0; row < look.rows(); ++row) {
    std::string line = text::to_utf8(look.row(row));
    line.erase(line.find_last_not_of(' ') + 1);
    for (const Range bytes : pattern.matches_in(line)) {
      const size_t begin = characters_in(line, bytes.begin);
      const size_t end = characters_in(line, bytes.end);
      const std::u32string sure = look.sure_cells.substr(row * look.columns + begin, end - begin);
      matches.push_back({{line.substr(bytes.begin, bytes.size()),
                          look.left + static_cast<int>(begin + end) * look.cell_width / 2,
                          look.top + static_cast<int>(2 * row + 1) * look.cell_height / 2},
                         sure.find(text::kUnread) == std::u32string::npos &&
                             pattern.holds_whatever_is_unread(line, bytes)});
    }
  }
  for (const Look::ApproximateLine& line : look.approximate) {
    // Its letters have no cells, so they are taken to be equally wide.
    for (const Range bytes : pattern.matches_in(line.text)) {
      const int across =
          line.across.size() * (bytes.begin + bytes.end) / (2 * static_cast<int>(line.text.size()));
      matches.push_back({{line.text.substr(bytes.begin, bytes.size()), line.across.begin + across,
                          (line.down.begin + line.down.end) / 2}});
    }
  }
  return matches;
}

std::string listing_of(const std::vector<Match>& matches) {
  constexpr size_t kMostListed = 10;
  std::string lines;
  for (const Match& match : std::span(matches).first(std::min(matches.size(), kMostListed)))
    lines += fmt::format("\n{} {}  {}{}", match.target.x, match.target.y,
                         text::printable_line(match.target.text), match.is_sure ? "" : "  (unsure)");
  return lines;
}

}  // namespace

Target aim_at(Pc& pc, const text::Pattern& pattern) {
  std::vector<Match> matches;
  const auto target = await_steady(pc, kTimeToFindTheText, kTimeToStand, [&](const Look& look) {
    matches = look.is_live ? matches_on(look, pattern) : std::vector<Match>();
    return matches.size() == 1 && matches[0].is_sure ? std::optional(matches[0].target) : std::nullopt;
  });
  if (target) return *target;
  if (matches.empty()) throw Error("nothing was clicked, since no text matches. " + pc.look().ending());
  throw Error(fmt::format("nothing was clicked, since {}; look at the screen, and give X and Y instead:{}",
                          matches.size() > 1 ? fmt::format("{} places match", matches.size())
                                             : "the text that matches is not surely read",
                          listing_of(matches)));
}

}  // namespace vgac::cli
