#pragma once

#include "libvgac/picture/model/canvas.hpp"

namespace vgac {

/// Free pixels that lie together, and the one shade that they are better off with.
struct EvenArea {
  struct Point {
    int16_t x;
    int16_t y;
  };

  std::vector<Point> points;
  uint8_t colour = kFree;
  Shade shade;
};

/// The sure, free pixels of a flat area scatter between the steps on either side of a threshold. Calls
/// `visit` with each such area. Where free pixels `are_rare`, a few of them are likelier to be mismeasured.
void find_even_areas(const Canvas& canvas, const Palette& palette, bool are_rare,
                     const std::function<void(const EvenArea&)>& visit);

}  // namespace vgac
