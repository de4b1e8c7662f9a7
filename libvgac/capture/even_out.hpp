#pragma once

#include "libvgac/capture/colour_map.hpp"

namespace vgac {

/// A level within noise of a threshold leaves an area of one colour speckled with neighbouring readings. The
/// colour map mends that for the few flat levels of a console. This mends it for any other colour, by giving
/// each connected area whose readings differ by no more than noise their mean.
void even_out(Canvas& canvas, const ColourMap& colours, const Thresholds& thresholds, double noise,
              int edge_doubt);

}  // namespace vgac
