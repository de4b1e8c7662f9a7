#include "libvgac/picture/reopening.hpp"

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// In a redraw each strip is tested closely, and sees to its own rows. There open pixels keep their evidence,
/// or a screen that never stops would get no colours. But a free pixel would take on one that fits both
/// moments.
void open_around(Canvas& canvas, int row, Range columns, std::optional<Range> redrawn_strip) {
  const Range rows =
      Range{row, row + 1}.grown(tuning::kSurroundings).within(redrawn_strip.value_or(canvas.all_rows()));
  columns = columns.grown(tuning::kSurroundings);
  const Range tiles = canvas.tiles_of(columns);
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int tile = tiles.begin; tile < tiles.end; ++tile) {
      const Tile& known = canvas.tile(y, tile);
      const uint32_t free = canvas.row(y).pixels.having(kFree, tile * kTileWidth) & ~known.kept;
      const uint32_t spared = redrawn_strip ? known.open & ~free : 0;
      canvas.open(y, tile, canvas.pixels_of(tile, columns) & ~spared, Opening::kNearby);
    }
  }
}

}  // namespace

void open_columns(Canvas& canvas, int y, Range columns, Opening opening) {
  const Range tiles = canvas.tiles_of(columns);
  for (int tile = tiles.begin; tile < tiles.end; ++tile)
    canvas.open(y, tile, canvas.pixels_of(tile, columns), opening);
}

void open_changes(Canvas& canvas, const Findings& findings, bool is_in_a_redraw, Instant now) {
  for (int y = findings.changed_rows.begin; y < findings.changed_rows.end; ++y) {
    for (int tile = findings.tiles.begin; tile < findings.tiles.end; ++tile) {
      const Findings::Tile& found = findings.at(y, tile);
      if (!found.has_changed) continue;
      const uint32_t pixels = found.conflicts != 0 ? found.conflicts : kWholeTile;
      const Range columns{tile * kTileWidth + std::countr_zero(pixels),
                          tile * kTileWidth + static_cast<int>(std::bit_width(pixels))};
      // One view seldom sees all of a change. The whole extent of something that blinks has been seen by now.
      if (canvas.tile(y, tile).changes < tuning::kChangesOfABlink)
        open_around(canvas, y, columns, is_in_a_redraw ? std::optional(findings.rows) : std::nullopt);
      // The samples of the pixels beside it held some of what was there.
      open_columns(canvas, y, columns.grown(2), Opening::kNearby);
      open_columns(canvas, y, columns, Opening::kChanged);
      canvas.note_change(y, tile, now);
    }
  }
}

void look_beyond(Canvas& canvas, const Findings& findings, bool is_a_look) {
  // A change that comes near the strip's edge probably goes on beyond it. If it is in more than one line,
  // that edge may lie in the gap before the next.
  const Range rows = findings.rows;
  const bool is_tall = findings.changed_rows.size() > kTextRows;
  const Range reach = findings.changed_rows.grown(is_tall ? kTextRows : 1);
  const int further = is_tall ? 2 * kTextRows : kTextRows;
  if (reach.begin < rows.begin) canvas.want_look({rows.begin - further, rows.begin});
  if (reach.end > rows.end) canvas.want_look({rows.end, rows.end + further});
  if (!is_a_look) canvas.want_look(findings.changed_rows.grown(tuning::kSurroundings));
}

void open_mismeasured(Canvas& canvas, const Findings& findings) {
  for (int y = findings.rows.begin; y < findings.rows.end; ++y) {
    for (int tile = findings.tiles.begin; tile < findings.tiles.end; ++tile) {
      const Findings::Tile& found = findings.at(y, tile);
      if (!found.is_slight || found.has_changed || found.odds <= tuning::kOddsOfAChange) continue;
      // This view cannot tell new text from a level that is a little off, but a look can.
      if ((found.conflicts & ~canvas.row(y).pixels.having(kFree, tile * kTileWidth)) != 0)
        canvas.want_look({y, y + 1});
      // A level that is only near the threshold misses far less often.
      if (4 * std::popcount(found.misses) > 3 * kTileWidth)
        canvas.open(y, tile, ~canvas.tile(y, tile).open, Opening::kRechecked);
    }
  }
}

void open_convicted(Canvas& canvas, const Suspects::Suspect& convicted) {
  const uint32_t around = convicted.pixels | convicted.pixels << 1 | convicted.pixels >> 1;
  // Where the pixel is still being measured, older evidence would outvote the new.
  const bool is_open = (canvas.tile(convicted.y, convicted.tile).open & convicted.pixels) != 0;
  const Opening opening = is_open ? Opening::kChanged : Opening::kRechecked;
  canvas.open(convicted.y, convicted.tile, around, opening);
  // A wrong neighbour in the next tile could explain the same samples.
  for (const int x : {0, kTileWidth - 1}) {
    const int beside = convicted.tile * kTileWidth + (x == 0 ? -1 : kTileWidth);
    if ((convicted.pixels >> x & 1) != 0) open_columns(canvas, convicted.y, {beside, beside + 1}, opening);
  }
}

}  // namespace vgac
