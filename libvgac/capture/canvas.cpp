#include "libvgac/capture/canvas.hpp"

#include <cstdlib>

#include "libvgac/pixels/frame.hpp"

namespace vgac {

CanvasRow::CanvasRow(int tile_count)
    : tiles(tile_count),
      stride_(kLeftMargin + static_cast<long>(tile_count) * kTileWidth),
      readings_(3 * stride_ + kRowSlack) {}

void CanvasRow::count_texture(int tile) {
  constexpr int kLeastEdge = 50;
  const auto [red, green, blue] = readings_from(tile * kTileWidth);
  int edges = 0;
  for (int x = 0; x < kTileWidth; ++x) {
    const auto step = [x](const uint8_t* channel) { return std::abs(channel[x] - channel[x - 1]); };
    edges += std::max(step(red), std::max(step(green), step(blue))) > kLeastEdge ? 1 : 0;
  }
  tiles[tile].texture = static_cast<uint8_t>(edges);
}

Canvas::Canvas(int width, int height) : width_(width), places_(height) {
  rows_.assign(height, std::make_shared<CanvasRow>(all_tiles().size()));
}

Range Canvas::tiles_of(Range columns) const {
  columns = columns.within({0, width_});
  return columns.empty() ? Range{} : Range{columns.begin / kTileWidth, (columns.end - 1) / kTileWidth + 1};
}

uint32_t Canvas::pixels_of(int tile) const {
  return kWholeTile >> std::max(0, (tile + 1) * kTileWidth - width_);
}

CanvasRow& Canvas::edit(int y) {
  if (rows_[y].use_count() > 1) rows_[y] = std::make_shared<CanvasRow>(*rows_[y]);
  return *rows_[y];
}

void Canvas::review(int y, int captures_in_a_look, int captures_in_a_sweep) {
  CanvasRow& row = edit(y);
  Wants& wants = row.wants = {};
  for (size_t index = 0; index < row.tiles.size(); ++index) {
    const Tile& tile = row.tiles[index];
    if (tile.open == 0) continue;
    ++wants.open_tiles;
    wants.is_guess |= tile.basis <= Basis::kLooks;
    wants.is_blind |= tile.basis == Basis::kNothing &&
                      (tile.looks_left > 0 ? tile.captures : tile.captures | tile.sweeps) == 0;
    Wants::Captures& captures = tile.looks_left > 0 ? wants.looks : wants.sweeps[tile.sweeps];
    if (captures.missing == 0) captures.first_tile = static_cast<uint8_t>(index);
    captures.end_tile = static_cast<uint8_t>(index + 1);
    captures.missing |=
        ~tile.captures & ((1 << (tile.looks_left > 0 ? captures_in_a_look : captures_in_a_sweep)) - 1);
  }
  if (wants.open_tiles == 0) row.votes = std::vector<uint8_t>();
}

void Canvas::put(int y, const std::shared_ptr<CanvasRow>& row) {
  if (rows_[y] == row) return;
  rows_[y] = row;
  ++places_[y].version;
}

void Canvas::want_look(Range rows) {
  rows = rows.within(all_rows());
  for (int y = rows.begin; y < rows.end; ++y) places_[y].wants_look = true;
}

}  // namespace vgac
