#include "libvgac/picture/model/row.hpp"

#include <ranges>

#include "libvgac/picture/tuning.hpp"

namespace vgac {

Row::Row(int width) : tiles((width + kTileWidth - 1) / kTileWidth) {
  pixels = RowPixels(std::vector<uint8_t>(RowPixels::bytes_for(static_cast<int>(tiles.size()) * kTileWidth)));
  // The signal does not say exactly where the picture lies, so a pixel just outside may be lit.
  for (const int x : {-1, width})
    pixels.set(x, kFree, {.doubts = {kTextLevels[1], kTextLevels[1], kTextLevels[1]}});
}

uint32_t Row::seen(int tile, int view, int without_newest) const {
  uint32_t found = 0;
  for (const Trace& trace :
       std::span(traces).first(traces.size() - std::min<size_t>(without_newest, traces.size())))
    found |= trace.view == view ? trace.valid_in(tile) : 0;
  return found;
}

uint32_t Row::turned(int tile, int view, SamplePairs now) const {
  for (const Trace& trace : traces | std::views::reverse) {
    if (trace.view != view || trace.valid_in(tile) == 0) continue;
    const auto [then, valid] = trace.parts[tile - trace.first_tile];
    return valid & (then.before ^ now.before) & ~(then.before ^ then.after) & ~(now.before ^ now.after);
  }
  return 0;
}

uint32_t Row::testable(int index, std::optional<int> view) const {
  const Tile& tile = tiles[index];
  // A tile that is only rechecked goes on showing what it did, and so must go on being tested.
  if (open_tiles == 0 || tile.is_rechecked) return kWholeTile;
  // A level right at the threshold contradicts itself at every look. Such a tile must be left to gather the
  // evidence that shows this.
  if (tile.unrest >= tuning::kMostUnrest) return ~tile.open;
  uint32_t unforeseen =
      tile.open & ~tile.trusted & ~(view ? seen(index, *view, new_traces) & ~tile.verdict.shaky : 0);
  // A free pixel's doubt says how little is known of it.
  if ((unforeseen & ~tile.verdict.shaky) != 0)
    unforeseen &= ~pixels.having(kFree, index * kTileWidth) | tile.verdict.shaky;
  // A sample may hold some of each neighbour.
  return ~(unforeseen | unforeseen << 1 | unforeseen >> 1 | beside_shaky_tiles(index));
}

uint32_t Row::beside_shaky_tiles(int tile) const {
  const auto shaky_in = [&](int index) {
    return index >= 0 && index < std::ssize(tiles) ? tiles[index].verdict.shaky & ~tiles[index].kept : 0;
  };
  return shaky_in(tile - 1) >> (kTileWidth - 1) | shaky_in(tile + 1) << (kTileWidth - 1);
}

int Row::texture() const { return static_cast<int>(std::ranges::count(tiles, false, &Tile::is_even)); }

}  // namespace vgac
