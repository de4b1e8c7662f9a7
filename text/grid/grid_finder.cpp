#include "text/grid/grid_finder.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "text/grid/cell_image.hpp"
#include "text/grid/grid_guesses.hpp"
#include "text/grid/letter_votes.hpp"
#include "text/grid/panel_edges.hpp"

namespace vgac::text {
namespace {

constexpr size_t kMostBlots = 400;
/// Fewer may be an accident.
constexpr size_t kLettersOfALine = 3;

/// A ninth column is in no bitmap, so ink that lies there is lost.
bool loses_a_column(const Grid& grid, const Blot& blot) {
  return grid.cell_width > grid.glyph.width * grid.across &&
         (blot.left - grid.left + grid.cell_width) % grid.cell_width + blot.width >
             grid.glyph.width * grid.across;
}

/// The bits that it takes to write down the cells that hold these blots: each different bitmap once, and its
/// number for each cell. On the right grid few bitmaps repeat many times.
double cost_of(const Grid& grid, const std::vector<Blot>& blots, const Frame& frame) {
  constexpr double kBitsForACutLetter = 16;
  std::set<std::pair<int, int>> cells;
  double bits = 0;
  for (const Blot& blot : blots) {
    bits += loses_a_column(grid, blot) ? kBitsForACutLetter : 0;
    const auto [columns, rows] =
        grid.cells_under({blot.left, blot.left + blot.width}, {blot.top, blot.top + blot.height});
    for (int cell = 0; cell < columns.size() * rows.size(); ++cell)
      cells.emplace(columns.begin + cell % columns.size(), rows.begin + cell / columns.size());
  }
  std::set<Bitmap> bitmaps;
  for (const auto& [column, row] : cells) bitmaps.insert(take_cell(frame, grid, column, row).bitmap);
  bits += static_cast<double>(cells.size()) * std::log2(bitmaps.size() + 1);
  for (const Bitmap& bitmap : bitmaps)
    bits += 8 + bitmap.inked_columns().size() * grid.across * bitmap.inked_rows().size() * grid.down / 2.0;
  return bits;
}

std::optional<Grid> find_console(const std::vector<Blot>& blots, const std::vector<Tally>& tallies,
                                 const Frame& frame, const std::optional<Grid>& present) {
  const size_t votes = tallies.empty() ? 0 : tallies[0].voters.size();
  const auto is_present = [&](const Tally& tally) {
    return tally.grid == present && 10 * tally.voters.size() >= 9 * votes;
  };
  if (votes > 0 && std::ranges::any_of(tallies, is_present)) return present;
  const auto is_cut = [&](const Blot& blot) { return loses_a_column(tallies[0].grid, blot); };
  if (votes > 0 && 10 * votes >= 8 * blots.size() && std::ranges::none_of(blots, is_cut))
    return tallies[0].grid;
  // The rest may be a logo, or noise, or a font that shares only some letters with one of ours. Those letters
  // need not lie in their cells as ours do.
  std::vector<Grid> grids = guess_grids(blots, frame);
  const bool has_known_letters = votes >= 8 || (votes >= 2 && 3 * votes >= blots.size());
  if (has_known_letters)
    grids.insert(2 * votes >= blots.size() || grids.empty() ? grids.begin() : grids.begin() + 1,
                 tallies[0].grid);
  // A screen in mid-change may show no grid, and then most likely still has the one that it had.
  if (present) grids.insert(grids.begin(), *present);
  std::optional<Grid> best;
  double least = INFINITY;
  for (const Grid& grid : grids) {
    const double cost = grids.size() == 1 ? 0 : cost_of(grid, blots, frame);
    if (cost >= 0.95 * least) continue;
    least = cost;
    best = grid;
  }
  if (!best || (has_known_letters && best == tallies[0].grid)) return best;
  return aligned_with_panels(*best, blots, frame);
}

/// The row of the tally's grid around a voter, for as far as it is written in the tally's face.
std::optional<Grid> line_around(const Blot& voter, const Tally& tally, const Frame& frame,
                                const FontLibrary::Face& face, bool must_be_pure) {
  constexpr int kLongestGap = 3;
  const auto [columns, rows] =
      tally.grid.cells_under({voter.left, voter.left + 1}, {voter.top, voter.top + 1});
  if (columns.empty() || rows.empty()) return std::nullopt;
  Range line;
  size_t letters = 0;
  size_t strangers = 0;
  for (const int step : {1, -1}) {
    for (int column = columns.begin - (step < 0 ? 1 : 0), gap = 0;
         gap <= kLongestGap && column >= 0 && column < tally.grid.columns; column += step, ++gap) {
      const CellImage image = take_cell(frame, tally.grid, column, rows.begin);
      const Glyph* glyph = face.find(image.bitmap);
      for (const CellImage& other : glyph == nullptr && image.colours > 2
                                        ? single_inks(frame, tally.grid, column, rows.begin)
                                        : std::vector<CellImage>())
        glyph = glyph != nullptr ? glyph : face.find(other.bitmap);
      if (glyph == nullptr) {
        strangers += image.bitmap == Bitmap() ? 0 : 1;
        continue;
      }
      letters += is_alphanumeric(glyph->character) ? 1 : 0;
      line.include(column);
      gap = -1;
    }
  }
  if (letters < kLettersOfALine + 3 * strangers || 2 * letters < static_cast<size_t>(line.size()))
    return std::nullopt;
  if (must_be_pure && (strangers > 0 || letters < 4 * kLettersOfALine)) return std::nullopt;
  // A cell more on each side holds a cursor, or a character that the face lacks.
  return tally.grid.part(line.grown(1).within({0, tally.grid.columns}), rows);
}

}  // namespace

std::vector<Grid> find_grids(const Frame& frame, const FontLibrary& library,
                             const std::optional<Grid>& present) {
  constexpr size_t kMostLines = 60;
  const std::vector<Blot> blots = find_blots(frame, kMostBlots);
  const std::vector<Tally> tallies = vote_by_letters(blots, frame, library);
  const std::optional<Grid> console = find_console(blots, tallies, frame, present);
  std::vector<Grid> grids;
  if (console) grids.push_back(*console);
  std::set<const Blot*> placed;
  for (const Tally& tally : tallies) {
    if (tally.grid == console) placed.insert(tally.voters.begin(), tally.voters.end());
  }
  // Where most letters keep to the console's rows, the rest are not worth a look for lines of their own.
  const bool is_one_console = console && 4 * count_cut_by(*console, blots) < std::ssize(blots);
  const auto own = std::ranges::find(tallies, console, &Tally::grid);
  for (const Tally& tally : tallies) {
    if (tally.voters.size() < kLettersOfALine || grids.size() > kMostLines) break;
    const bool is_own_face =
        own != tallies.end() && own->face == tally.face && 3 * own->voters.size() > placed.size();
    for (const Blot* voter : tally.voters) {
      // Letters of another face that lie well on the console's grid may belong to a font that is only like
      // that face.
      const bool must_be_pure = console && !is_own_face && !is_cut_by(*console, *voter);
      const std::optional<Grid> line =
          placed.contains(voter) || (must_be_pure && is_one_console)
              ? std::nullopt
              : line_around(*voter, tally, frame, library.faces()[tally.face], must_be_pure);
      const auto overlaps = [&](const Grid& other) {
        const auto [columns, rows] = other.cells_under(*line);
        return other != console && columns.size() > 1 &&
               std::abs(other.top - line->top) < line->cell_height / 2;
      };
      if (!line || std::ranges::any_of(grids, overlaps)) continue;
      if (grids.empty()) grids.push_back(tally.grid);
      if (grids[0] != tally.grid) grids.push_back(*line);
      for (const Blot& blot : blots) {
        if (!is_cut_by(*line, blot)) placed.insert(&blot);
      }
    }
  }
  return grids;
}

}  // namespace vgac::text
