// A letter can be recognised without a grid, by the shape of its ink. Its font then says where in the cell
// that ink lies, so each letter votes for a face and a grid.
#include "text/grid/letter_votes.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace vgac::text {

std::vector<Tally> vote_by_letters(const std::vector<Blot>& blots, const Frame& frame,
                                   const FontLibrary& library) {
  // The face, the doubling across and down, the cell's width, and the place of the first cell.
  using Ballot = std::array<int16_t, 6>;
  std::map<Ballot, std::vector<const Blot*>> ballots;
  for (const Blot& blot : blots) {
    for (const auto& [across, down] : {std::pair{1, 1}, {2, 1}, {1, 2}, {2, 2}}) {
      const std::optional<Bitmap> shape = blot.shrunk(across, down);
      if (!shape) continue;
      for (const FontLibrary::Placing& placing : library.letters_like(*shape)) {
        const GlyphSize size = library.faces()[placing.face].size;
        for (int width = size.width; width <= (size.width == 8 ? 9 : size.width); ++width) {
          const auto phase = [](int place, int step) { return static_cast<int16_t>((place + step) % step); };
          ballots[{static_cast<int16_t>(placing.face), static_cast<int16_t>(across),
                   static_cast<int16_t>(down), static_cast<int16_t>(width * across),
                   phase(blot.left - placing.left * across, width * across),
                   phase(blot.top - placing.top * down, size.height * down)}]
              .push_back(&blot);
        }
      }
    }
  }
  std::vector<Tally> tallies;
  for (auto& [ballot, voters] : ballots) {
    const auto [face, across, down, width, left, top] = ballot;
    const GlyphSize size = library.faces()[face].size;
    tallies.push_back({Grid{size, across, down, width, size.height * down}.filling(left, top, frame.width(),
                                                                                   frame.height()),
                       static_cast<size_t>(face), std::move(voters)});
  }
  // A few letters in one row fit many grids. Then the one that fills the frame is the likeliest.
  std::ranges::sort(tallies, std::greater(), [&](const Tally& tally) {
    const Grid& grid = tally.grid;
    const int fit = (frame.width() % grid.cell_width == 0 ? 1 : 0) +
                    (frame.width() == 80 * grid.cell_width ? 1 : 0) +
                    (frame.height() % grid.cell_height == 0 ? 1 : 0) + (grid.top == 0 ? 2 : 0);
    return std::tuple(tally.voters.size(), fit, -static_cast<int>(tally.face), -grid.cell_width);
  });
  return tallies;
}

}  // namespace vgac::text
