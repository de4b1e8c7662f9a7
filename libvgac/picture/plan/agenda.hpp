#pragma once

#include "libvgac/picture/model/canvas.hpp"

namespace vgac {

/// One view, and the tiles of each row that are still to be captured in it. A change of view is costly, so
/// all rows take one before any takes the next.
struct Pass {
  [[nodiscard]] bool is_done() const { return std::ranges::all_of(tiles, &Range::empty); }
  void tick_off(Range rows) { std::fill(tiles.begin() + rows.begin, tiles.begin() + rows.end, Range{}); }

  View view;
  /// Picks the phase.
  int turn = 0;
  std::vector<Range> tiles;
  /// The pixels that it is expected to mend for each tile's worth of link time.
  float yield = 0;
};

/// The pass that mends most pixels for the link time that it takes, where each row counts `weight_of` times.
/// It is done already if no row wants anything. A change of view costs as much as `overhead` tiles do.
Pass best_pass(const Canvas& canvas, const Views& views, float overhead,
               const std::function<float(int)>& weight_of);

/// A few rows, far apart, from which to learn the colours of a new screen.
std::vector<int> rows_to_probe(const Canvas& canvas);
/// The same among the rows with pixels that fit no colour. Empty if there are too few of those.
std::vector<int> stray_rows_to_probe(const Canvas& canvas);

}  // namespace vgac
