#pragma once

#include "libvgac/pixels/frame.hpp"

namespace vgac {

/// A level within noise of a threshold leaves a flat area speckled with two bins, one of them a gap (odd).
/// This gives such gap pixels the even bin that they are mixed with. An area wholly in a gap stays there.
/// The result holds for the channels that have come to rest, where `lowest` equals `highest`.
Planes flattened_bins(const Planes& lowest, const Planes& highest);

}  // namespace vgac
