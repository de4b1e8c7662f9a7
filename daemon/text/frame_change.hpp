#pragma once

#include "libvgac/base/range.hpp"
#include "libvgac/pixels/frame.hpp"

namespace vgac::service {

struct FrameChange {
  /// They enclose all pixels that have changed.
  Range columns;
  Range rows;
  /// The rows that have changed, among those that were not all of one colour.
  int inked_rows = 0;
};

inline bool have_one_size(const Frame& one, const Frame& other) {
  return one.width() == other.width() && one.height() == other.height();
}
/// What the PC has changed between two frames of one size, as against what has only been measured better.
FrameChange real_change(const Frame& before, const Frame& after);
/// The rows that are not all of one colour.
int inked_rows(const Frame& frame);

}  // namespace vgac::service
