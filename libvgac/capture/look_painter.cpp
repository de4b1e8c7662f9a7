#include "libvgac/capture/look_painter.hpp"

#include <bit>

namespace vgac {
namespace {

uint32_t lit_pixels(const uint8_t* seen) {
  uint32_t lit = 0;
  for (int x = 0; x < kTileWidth; ++x) lit |= (seen[x] & 1U) << x;
  return lit;
}

}  // namespace

void LookPainter::paint(CanvasRow& row, int tile, uint32_t pixels, uint32_t lit, const LookStyle& style) {
  const std::array planes = {row.readings(0), row.readings(1), row.readings(2)};
  for (; pixels != 0; pixels &= pixels - 1) {
    const int bit = std::countr_zero(pixels);
    const int x = tile * kTileWidth + bit;
    const bool is_lit = (lit >> bit & 1) != 0;
    if (!row.tiles[tile].repaints && style.is_lit({planes[0][x], planes[1][x], planes[2][x]}) == is_lit)
      continue;
    for (size_t channel = 0; channel < 3; ++channel)
      planes[channel][x] = style.paints[is_lit ? 1 : 0][channel];
  }
  row.tiles[tile].basis = Basis::kLooks;
  row.count_texture(tile);
}

bool LookPainter::is_slab(const Sighting& sighting, int y, int tile) const {
  constexpr int kThickerThanALine = 3;
  constexpr int kWiderThanACharacter = 17;
  const Range columns = Range{tile * kTileWidth, (tile + 1) * kTileWidth}
                            .grown(kWiderThanACharacter - 1)
                            .within(sighting.columns());
  const auto has_long_run = [&](int row) {
    if (!sighting.job().rows.contains(row)) return false;
    const uint8_t* seen = sighting.nearest(row);
    int run = 0;
    for (int x = columns.begin; x < columns.end && run < kWiderThanACharacter; ++x)
      run = (seen[x - sighting.columns().begin] & 1) != 0 ? run + 1 : 0;
    return run == kWiderThanACharacter;
  };
  Range lit{y, y};
  while (lit.size() < kThickerThanALine && has_long_run(lit.end)) ++lit.end;
  while (!lit.empty() && lit.size() < kThickerThanALine && has_long_run(lit.begin - 1)) --lit.begin;
  return lit.size() == kThickerThanALine;
}

void LookPainter::end_looks(CanvasRow& row, int index, bool is_dark) {
  Tile& tile = row.tiles[index];
  opener_.restart(row, index);
  tile.repaints = false;
  if (!is_dark || tile.hides_from_looks) return;
  for (int channel = 0; channel < 3; ++channel)
    std::fill_n(row.readings(channel) + static_cast<long>(index) * kTileWidth, kTileWidth, 0);
  tile = {.open = 0, .basis = Basis::kDark, .restarts = tile.restarts, .opened_at = tile.opened_at};
}

void LookPainter::look_at(CanvasRow& row, int y, int index, const Sighting& sighting,
                          const LookStyle& style) {
  Tile& tile = row.tiles[index];
  const uint32_t lit = lit_pixels(sighting.tile(y, index)) & canvas_.pixels_of(index);
  // A lit area that is no stroke of a character could have any colour, so it waits for its first sweep.
  if (style.is_plain && lit != 0 && tile.looks == 0 && tile.captures == 0 && is_slab(sighting, y, index)) {
    end_looks(row, index, false);
    return;
  }
  if (!layout_.needs_votes()) {
    paint(row, index, tile.open, lit, style);
    end_looks(row, index, lit == 0 && style.is_plain);
    return;
  }
  const int phase = sighting.job().capture;
  if ((tile.captures >> phase & 1) != 0) return;
  votes_.add(row, index, sighting, y, phase);
  // The tile is painted from its first capture, without waiting for the other phases. That misreads some
  // pixels, but is better than leaving the old screen there.
  if (tile.basis == Basis::kNothing && tile.repaints) paint(row, index, tile.open, lit, style);
  tile.captures |= 1 << phase;
  if (std::popcount(tile.captures) < layout_.phases()) return;
  tile.captures = 0;
  ++tile.looks;
  const bool is_dark = style.is_plain && votes_.is_all_dark(row, index);
  // A low threshold widens what is lit, so a pixel needs more than half of its votes.
  const double spread = geometry_.ticks_in(front_end_.edge_spread_ns()) / geometry_.pitch;
  // But a pixel that is shorter than a tick never gets them all, and a stroke is better too thick than lost.
  const double needed =
      std::max(0.45, 0.5 + 1.2 * spread * (1 - style.level / 85)) * std::min(1.0, geometry_.pitch);
  uint32_t voted = 0;
  const VoteBox::Pixels& shares =
      votes_.weigh(row, index, 0, 1.0F / static_cast<float>(tile.looks), tile.looks);
  for (int x = 0; x < kTileWidth; ++x) voted |= (shares[x] > needed ? 1U : 0U) << x;
  paint(row, index, tile.open, voted, style);
  if (--tile.looks_left == 0 || is_dark) end_looks(row, index, is_dark);
}

void LookPainter::take(const Sighting& sighting, const LookStyle& style) {
  const Job& job = sighting.job();
  for (int y = job.rows.begin; y < job.rows.end; ++y) {
    if (!canvas_.row(y).wants.is_guess) continue;
    CanvasRow& row = canvas_.edit(y);
    for (int index = job.tiles.begin; index < job.tiles.end; ++index) {
      const Tile& tile = row.tiles[index];
      if (tile.looks_left > 0) {
        look_at(row, y, index, sighting, style);
      } else if (tile.spoilt != 0 && tile.basis == Basis::kNothing) {
        paint(row, index, tile.spoilt, lit_pixels(sighting.tile(y, index)), style);
      }
    }
    ++canvas_.place(y).version;
    opener_.review(y);
  }
}

}  // namespace vgac
