#pragma once

#include "libvgac/capture/look_style.hpp"
#include "libvgac/capture/tile_opener.hpp"

namespace vgac {

/// Paints the shapes that a look shows into the open tiles, in the colours that the style guesses.
class LookPainter {
 public:
  /// What it is given must outlive it.
  LookPainter(Canvas& canvas, const Geometry& geometry, const FrontEnd& front_end, const Layout& layout,
              VoteBox& votes, TileOpener& opener)
      : canvas_(canvas),
        geometry_(geometry),
        front_end_(front_end),
        layout_(layout),
        votes_(votes),
        opener_(opener) {}

  void take(const Sighting& sighting, const LookStyle& style);

 private:
  /// Whether the tile is all lit, and so are those above or below it.
  [[nodiscard]] bool is_slab(const Sighting& sighting, int y, int tile) const;
  void look_at(CanvasRow& row, int y, int tile, const Sighting& sighting, const LookStyle& style);
  void end_looks(CanvasRow& row, int tile, bool is_dark);
  static void paint(CanvasRow& row, int tile, uint32_t pixels, uint32_t lit, const LookStyle& style);

  Canvas& canvas_;
  const Geometry& geometry_;
  const FrontEnd& front_end_;
  const Layout& layout_;
  VoteBox& votes_;
  TileOpener& opener_;
};

}  // namespace vgac
