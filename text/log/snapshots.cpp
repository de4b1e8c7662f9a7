#include "text/log/snapshots.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "text/log/line_change.hpp"

namespace vgac::text {
namespace {

/// The beam draws a row of cells in less than this, and takes longer to come back.
constexpr Duration kOnePass = 3ms;
/// A row may for a moment be half old and half new.
constexpr Duration kLongestMixture = 100ms;
/// All strips of a scroll have come within this time of each other.
constexpr Duration kBetweenStrips = 200ms;
/// A row that is a guess or cannot be read is most likely in mid-change. After this long it is taken as it
/// is.
constexpr Duration kLongestDoubt = 5s;

bool is_vouched_for(const RowOfCells& state) { return !state.is_guess || state.is_outlined; }

}  // namespace

std::vector<ConsoleLine> console_lines(const Screen& screen) {
  std::vector<ConsoleLine> lines;
  const auto margin = static_cast<size_t>(screen.console_columns().begin);
  int row = screen.console_rows().begin;
  for (std::u32string& text : screen.lines()) {
    const auto cells =
        std::span(screen.cells).subspan(static_cast<size_t>(row) * screen.grid.columns, screen.grid.columns);
    // What is only near to a glyph may be another one. A later sighting can fill it in.
    for (size_t at = 0; at < text.size(); ++at) {
      if (text[at] != ' ' && !cells[margin + at].is_exact_glyph && screen.rows[row].is_guess)
        text[at] = kUnread;
    }
    // In mid-change a row can look like a picture, which must not pass for an empty line.
    if (screen.rows[row].is_guess && std::ranges::any_of(cells, &Cell::is_picture))
      text.assign(cells.size(), kUnread);
    lines.push_back({std::move(text), screen.rows[row++], std::ranges::all_of(cells, &Cell::has_sure_shape)});
  }
  return lines;
}

std::vector<Snapshot> SnapshotCutter::strips_of(const std::vector<ConsoleLine>& screen) {
  constexpr size_t kMostNeighbours = 4000;
  if (neighbours_.size() > kMostNeighbours) neighbours_.clear();
  std::vector<Snapshot> strips;
  for (int row = 0; row < std::ssize(screen); ++row) {
    const std::optional<Instant> time = screen[row].state.outlined_at;
    if (!time || std::exchange(rows_[row].outlined_at, *time) == *time || !is_readable(screen[row].text))
      continue;
    const bool follows = !strips.empty() && std::chrono::abs(*time - strips.back().time) <= kOnePass &&
                         strips.back().lines.back().first + 1 == row;
    // The screen may scroll between two lines of one strip. But it does not do so twice between the same two.
    const std::hash<std::u32string> hash;
    if (!follows || neighbours_.emplace(hash(screen[row - 1].text), hash(screen[row].text)).second)
      strips.push_back({.height = static_cast<int>(screen.size()),
                        .is_in_a_run = follows && screen[row - 1].text == screen[row].text});
    strips.back().time = *time;
    strips.back().lines.emplace_back(row, screen[row]);
  }
  std::ranges::sort(strips, {}, &Snapshot::time);
  return strips;
}

std::optional<Snapshot> SnapshotCutter::whole_of(const std::vector<ConsoleLine>& screen, Instant now) const {
  Snapshot whole{.time = now - kLongestMixture, .is_whole = true, .height = static_cast<int>(screen.size())};
  long restless = 0;
  for (int row = 0; row < std::ssize(screen); ++row) {
    const Duration age = now - rows_[row].changed_at;
    const RowOfCells& state = screen[row].state;
    restless += state.is_awaited || rows_[row].is_in_doubt || now - rows_[row].overwritten_at < kBetweenStrips
                    ? 1
                    : 0;
    const bool is_trusted = (is_vouched_for(state) || (screen[row].is_exact && !rows_[row].is_in_doubt)) &&
                            is_readable(screen[row].text);
    if (!state.is_awaited && age >= (is_trusted ? kLongestMixture : kLongestDoubt))
      whole.lines.emplace_back(row, screen[row]);
  }
  return restless <= kRestlessRows && 2 * whole.lines.size() >= screen.size() ? std::optional(whole)
                                                                              : std::nullopt;
}

std::vector<Snapshot> SnapshotCutter::cut(const std::vector<ConsoleLine>& screen, Instant now) {
  if (rows_.size() != screen.size()) rows_.assign(screen.size(), {.changed_at = now});
  for (size_t index = 0; index < screen.size(); ++index) {
    Row& row = rows_[index];
    const LineChange change = compare_lines(row.text, screen[index].text);
    if (change != LineChange::kSame) row.changed_at = now;
    if (change > LineChange::kGrown) row.overwritten_at = now;
    row.is_in_doubt = (row.is_in_doubt || change > LineChange::kGrown) &&
                      !is_vouched_for(screen[index].state) && now - row.changed_at < kLongestDoubt;
    row.text = screen[index].text;
  }
  std::vector<Snapshot> snapshots = strips_of(screen);
  if (auto whole = whole_of(screen, now)) snapshots.push_back(std::move(*whole));
  return snapshots;
}

}  // namespace vgac::text
