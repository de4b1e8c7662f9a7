#include "libvgac/picture/model/canvas.hpp"

#include <cmath>
#include <ranges>
#include <utility>

#include "libvgac/picture/tuning.hpp"

namespace vgac {

Canvas::Canvas(int width, int height, const Palette& palette)
    : width_(width), palette_(palette), places_(height) {
  rows_.assign(height, std::make_shared<Row>(width_));
  follow_palette();
}

Range Canvas::tiles_of(Range columns) const {
  columns = columns.within({0, width_});
  return columns.empty() ? Range{} : Range{columns.begin / kTileWidth, (columns.end - 1) / kTileWidth + 1};
}

uint32_t Canvas::pixels_of(int tile, Range columns) const {
  const Range bits =
      Range{columns.begin - tile * kTileWidth, columns.end - tile * kTileWidth}.within({0, kTileWidth});
  return static_cast<uint32_t>((uint64_t{1} << bits.end) - (uint64_t{1} << bits.begin)) & pixels_of(tile);
}

Row& Canvas::edit(int y) {
  if (rows_[y].use_count() > 1) rows_[y] = std::make_shared<Row>(*rows_[y]);
  return *rows_[y];
}

void Canvas::unconfirm(int y) {
  places_[y].is_unconfirmed = true;
  places_[y].outlined_at.reset();
}

void Canvas::note_evenness(Row& row, Range tiles) const {
  tiles = tiles.within(all_tiles());
  for (int index = tiles.begin; index < tiles.end; ++index) {
    const int first = index * kTileWidth - 2;
    row.tiles[index].is_even = std::ranges::all_of(
        row.pixels.belief(first).levels,
        [](const uint8_t* levels) { return std::equal(levels, levels + kTileWidth + 3, levels + 1); });
  }
}

void Canvas::sum_up(Row& row) {
  row.open_tiles = row.restless_tiles = 0;
  row.is_vague = row.is_rechecked = row.is_shaky_anywhere = false;
  row.still_since = Instant::max();
  for (const Tile& tile : row.tiles) {
    if (tile.open == 0) continue;
    ++row.open_tiles;
    row.restless_tiles += tile.changes >= tuning::kChangesOfABlink || tile.is_rechecked ? 1 : 0;
    row.is_vague |= tile.verdict.vague != 0 && !tile.is_rechecked;
    row.is_shaky_anywhere |= tile.verdict.shaky != 0;
    row.is_rechecked |= tile.is_rechecked;
    row.still_since = std::min(row.still_since, tile.changed_at);
  }
}

void Canvas::renew(Range rows, bool spares_black) {
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int index = 0; index < all_tiles().end; ++index) {
      if (!spares_black || !is_black(y, index))
        open(y, index, spares_black ? ~tile(y, index).open : kWholeTile, Opening::kRenewed);
    }
  }
}

void Canvas::await_new_screen(Instant now) {
  renew(all_rows(), false);
  for (int y = 0; y < height(); ++y) {
    edit(y).traces.clear();
    edit(y).new_traces = 0;
    edit(y).wants = {};
    for (Tile& tile : edit(y).tiles) tile.changes = tile.unrest = tile.second_measures = 0;
    Place& place = places_[y];
    place = {.is_unconfirmed = true,
             .is_stale = true,
             .changed_at = now,
             .seen_at = place.seen_at,
             .version = place.version + 1};
  }
}

void Canvas::move_origin(int columns, int rows) {
  const Rows before = snapshot();
  const Range kept = Range{columns, width_ + columns}.within({0, width_});
  for (int y = 0; y < height(); ++y) {
    Row& moved = *(rows_[y] = std::make_shared<Row>(width_));
    if (all_rows().contains(y + rows))
      moved.pixels.copy(kept.begin - columns, before[y + rows]->pixels, kept);
    recolour(y);
    unconfirm(y);
  }
  renew(all_rows(), false);
}

void Canvas::lose_sight() {
  for (Place& place : places_) place.is_unseen = true;
}

void Canvas::recolour(int y) {
  if (row(y).palette_version == palette_.version()) return;
  Row& row = edit(y);
  row.palette_version = palette_.version();
  for (int begin = 0, end = 0; begin < width_; begin = end) {
    uint8_t* colours = row.pixels.colours();
    const uint8_t old = colours[begin];
    end = static_cast<int>(
        std::find_if(colours + begin, colours + width_, [&](uint8_t one) { return one != old; }) - colours);
    const uint8_t colour = palette_.successor_of(old);
    if (colour == old && (old == kFree || row.pixels.shade(begin) == palette_.shade(colour))) continue;
    for (int x = begin; x < end; ++x)
      row.pixels.set(x, colour, colour == kFree ? row.pixels.shade(x) : palette_.shade(colour));
  }
  note_evenness(row, all_tiles());
  ++places_[y].version;
}

void Canvas::follow_palette() {
  for (int y = 0; y < height(); ++y) recolour(y);
}

void Canvas::rescale(const std::function<float(int, float)>& level_now) {
  for (int channel = 0; channel < 3; ++channel) {
    std::array<uint8_t, 256> levels{0};
    levels.back() = 255;
    for (int level = 1; level < 255; ++level)
      levels[level] = static_cast<uint8_t>(
          std::clamp(std::round(level_now(channel, static_cast<float>(level))), 0.0F, 255.0F));
    for (int y = 0; y < height(); ++y) {
      for (int x = 0; x < width_; ++x) {
        const uint8_t level = row(y).pixels.levels(channel)[x];
        if (row(y).pixels.colours()[x] != kFree || levels[level] == level) continue;
        edit(y).pixels.levels(channel)[x] = levels[level];
        ++places_[y].version;
      }
    }
  }
}

void Canvas::open(int y, int index, uint32_t pixels, Opening opening) {
  pixels &= pixels_of(index);
  if (pixels == 0) return;
  Row& row = edit(y);
  Tile& tile = row.tiles[index];
  uint32_t known = pixels & ~tile.verdict.vague;
  // Free pixels are slow to be overturned, so they are not carried over to what is probably another picture.
  if (opening == Opening::kRenewed) known &= ~row.pixels.having(kFree, index * kTileWidth);
  // What is rechecked is decided by the new evidence alone.
  if (opening == Opening::kRechecked) known = 0;
  tile.is_rechecked = opening == Opening::kRechecked && (tile.open == 0 || tile.is_rechecked);
  tile.kept = opening == Opening::kChanged ? tile.kept & ~pixels : tile.kept | known;
  tile.trusted = opening == Opening::kNearby ? tile.trusted | known : tile.trusted & ~pixels;
  tile.open |= pixels;
  tile.news = kAllIsNews;
  tile.doubts.shaky &= ~pixels;
  tile.verdict.shaky |= pixels;
  tile.verdict.finished = 0;
  if (!tile.is_rechecked) tile.verdict.vague |= pixels;
  for (Trace& trace : row.traces) {
    if (trace.tiles().contains(index)) trace.parts[index - trace.first_tile].valid &= ~pixels;
  }
  sum_up(row);
  ++places_[y].version;
  want_estimate(y);
}

void Canvas::note_change(int y, int index, Instant now) {
  places_[y].changed_at = now;
  Tile& tile = edit(y).tiles[index];
  const Duration pause = now - std::exchange(tile.changed_at, now);
  // The three channels of one capture tell of one change.
  if (pause == 0s) return;
  tile.second_measures = 0;
  const bool is_quick = pause < tuning::kQuickSuccession;
  if (pause < tuning::kSlowSuccession && tile.changes < tuning::kChangesOfABlink) ++tile.changes;
  if (pause > tuning::kLongestPauseInABlinking) tile.changes = 0;
  tile.unrest = static_cast<uint8_t>(is_quick ? std::min(tile.unrest + 1, tuning::kMostUnrest) : 0);
  sum_up(edit(y));
}

void Canvas::measure_twice(int y, int index, uint32_t pixels) {
  open(y, index, pixels, Opening::kRechecked);
  ++edit(y).tiles[index].second_measures;
}

void Canvas::calm(int y, int index, int steps) {
  const int unrest = tile(y, index).unrest;
  if (unrest > 0) edit(y).tiles[index].unrest = static_cast<uint8_t>(std::max(0, unrest - steps));
}

void Canvas::want_look(Range rows) {
  rows = rows.within(all_rows());
  for (int y = rows.begin; y < rows.end; ++y) places_[y].wants_look = true;
}

void Canvas::end_look(int y, bool has_new_text) {
  Place& place = places_[y];
  place.wants_look = place.is_predicted = place.is_unseen = false;
  place.wants_an_outline = has_new_text && !place.outlined_at;
}

void Canvas::move_in(int y, const SharedRow& moved, bool is_prediction, Instant now) {
  Place& place = places_[y];
  if (rows_[y] != moved) {
    // A shared row is copied before it is changed, so the one that was given stays as it is.
    rows_[y] = std::const_pointer_cast<Row>(moved);
    ++place.version;
    place.changed_at = now;
    unconfirm(y);
    recolour(y);
  }
  place.is_predicted = is_prediction;
  place.wants_look |= is_prediction;
  // What was measured after the last look that agreed with the row may have been another row, in its place.
  const auto is_suspect = [&](const Trace& trace) { return trace.time > moved->agreed_at; };
  if (std::ranges::none_of(moved->traces, is_suspect)) return;
  std::erase_if(edit(y).traces, is_suspect);
  reconsider(y);
}

void Canvas::confirm(int y, Instant time) {
  Place& place = places_[y];
  place.seen_at = time;
  place.is_unconfirmed = place.wants_an_outline = false;
  if (!row(y).wants.lacks_shapes) place.outlined_at = time;
  if (row(y).open_tiles > 0) edit(y).agreed_at = time;
}

void Canvas::add_trace(int y, Trace trace) {
  Row& row = edit(y);
  // The first evidence of a row is what any later must agree with.
  if (row.traces.empty()) row.agreed_at = trace.time;
  row.wants.views[trace.view] = {};
  for (int index = trace.first_tile; index < trace.tiles().end; ++index)
    row.tiles[index].news |= trace.valid_in(index) != 0 ? Views::channels_of(trace.view) : 0;
  row.traces.push_back(std::move(trace));
  ++row.new_traces;
}

void Canvas::set_starts(int y, size_t trace, Range starts) {
  Row& row = edit(y);
  row.traces[trace].starts = starts;
  for (Tile& tile : row.tiles)
    tile.news |= (tile.doubts.vague & tile.open) != 0 && !tile.is_even
                     ? Views::channels_of(row.traces[trace].view)
                     : 0;
}

void Canvas::reconsider(int y, const ColourSet& colours) {
  for (int index = 0; index < all_tiles().end; ++index) {
    const uint8_t* first = row(y).pixels.colours() + static_cast<long>(index) * kTileWidth;
    if (tile(y, index).open == 0 ||
        std::none_of(first, first + kTileWidth, [&](uint8_t colour) { return colours[colour]; }))
      continue;
    edit(y).tiles[index].news = kAllIsNews;
    want_estimate(y);
  }
}

bool Canvas::drop_traces(int y, int index, Instant before) {
  const auto has_one = [&](bool is_old) {
    return std::ranges::any_of(row(y).traces, [&](const Trace& trace) {
      return trace.valid_in(index) != 0 && (trace.time < before) == is_old;
    });
  };
  if (!has_one(true) || !has_one(false)) return false;
  for (Trace& trace : edit(y).traces) {
    if (trace.time < before && trace.tiles().contains(index)) trace.parts[index - trace.first_tile].valid = 0;
  }
  Tile& tile = edit(y).tiles[index];
  tile.news = kAllIsNews;
  tile.verdict.shaky |= tile.open;
  return true;
}

void Canvas::replace_trace(int y, Trace trace, Instant now) {
  std::erase_if(edit(y).traces, [&](const Trace& old) { return old.view == trace.view; });
  for (int index = 0; index < all_tiles().end; ++index) {
    Tile& tile = edit(y).tiles[index];
    tile.open = pixels_of(index);
    tile.kept = tile.trusted = 0;
    tile.news = kAllIsNews;
  }
  add_trace(y, std::move(trace));
  end_look(y);
  places_[y].changed_at = now;
  want_estimate(y);
}

bool Canvas::paint(int y, int index, const TilePixels& pixels, const Doubts& doubts, const Verdict& verdict,
                   const Samples& look) {
  Row& row = edit(y);
  Tile& tile = row.tiles[index];
  const uint32_t was_shaky = std::exchange(tile.doubts, doubts).shaky;
  tile.verdict = verdict;
  tile.news = 0;
  if (verdict.finished != 0) tile.unrest = 0;
  const int first = index * kTileWidth;
  const auto is_same = [&](int plane) {
    return std::equal(pixels.plane(plane), pixels.plane(plane) + kTileWidth, row.pixels.plane(plane) + first);
  };
  if (std::ranges::all_of(std::views::iota(0, TilePixels::kPlanes), is_same)) return false;
  uint32_t altered = 0;
  for (int x = 0; x < kTileWidth; ++x)
    altered |=
        (distance_between(row.pixels.shade(first + x), pixels.shade(x)) > tuning::kAnotherColour ? 1U : 0U)
        << x;
  Place& place = places_[y];
  for_each_pixel(altered, [&](int x) {
    const bool is_reshaped =
        (flat_margin(look, row.pixels.shade(first + x)) > 0) != (flat_margin(look, pixels.shade(x)) > 0);
    place.wants_an_outline |= is_reshaped && place.outlined_at;
    // No look has vouched for a pixel that was shaky, so putting that right takes nothing from what one has
    // shown.
    if ((was_shaky >> x & 1) != 0) return;
    place.is_unconfirmed = true;
    if (is_reshaped) place.outlined_at.reset();
  });
  row.pixels.copy(first, pixels, {0, kTileWidth});
  note_evenness(row, Range{index, index + 1}.grown(1));
  if ((altered & tile.kept) == 0) return false;
  // Where one pixel is not what it was, its neighbours are no likelier to be.
  for (int reach = 0; reach < tuning::kSurroundings; ++reach) altered |= altered << 1 | altered >> 1;
  tile.kept &= ~altered;
  tile.trusted &= tile.kept;
  return true;
}

void Canvas::conclude(int y, const Wants& wants) {
  Row& row = edit(y);
  for (Tile& tile : row.tiles) {
    tile.open &= ~std::exchange(tile.verdict.finished, 0);
    for (uint32_t* pixels : {&tile.kept, &tile.trusted, &tile.verdict.vague, &tile.verdict.shaky})
      *pixels &= tile.open;
    tile.is_rechecked &= tile.open != 0;
  }
  std::erase_if(row.traces, [&](Trace& trace) {
    uint32_t any = 0;
    for (int index = trace.first_tile; index < trace.tiles().end; ++index)
      any |= trace.parts[index - trace.first_tile].valid &= row.tiles[index].open;
    return any == 0;
  });
  if (row.traces.empty()) row.traces = std::vector<Trace>();
  row.wants = wants;
  row.new_traces = 0;
  sum_up(row);
  places_[y].is_stale = false;
  ++places_[y].version;
}

void Canvas::even_out(int x, int y, uint8_t colour, const Shade& shade) {
  Row& row = edit(y);
  row.pixels.set(x, colour, shade);
  const Range tiles = tiles_of(Range{x, x + 1}.grown(2));
  for (int index = tiles.begin; index < tiles.end; ++index) row.tiles[index].is_even = false;
  ++places_[y].version;
}

}  // namespace vgac
