#include "daemon/text/frame_change.hpp"

#include <cstdlib>

namespace vgac::service {
namespace {

/// Half the step between two text levels.
bool differ(uint8_t one, uint8_t other) { return std::abs(one - other) > 42; }

bool is_inked(const Frame& frame, int y) {
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t* levels = frame.pixels.row(y, channel);
    const auto [darkest, brightest] = std::minmax_element(levels, levels + frame.width());
    if (differ(*darkest, *brightest)) return true;
  }
  return false;
}

}  // namespace

FrameChange real_change(const Frame& before, const Frame& after) {
  FrameChange change;
  for (int y = 0; y < after.height(); ++y) {
    if (before.stamps[y] == after.stamps[y] || before.rows[y].changed_at == after.rows[y].changed_at)
      continue;
    Range columns;
    for (int channel = 0; channel < 3; ++channel) {
      const uint8_t* old = before.pixels.row(y, channel);
      const uint8_t* present = after.pixels.row(y, channel);
      for (int x = 0; x < after.width(); ++x) {
        if (differ(old[x], present[x])) columns.include(x);
      }
    }
    if (columns.empty()) continue;
    change.columns = change.columns.joined(columns);
    change.rows.include(y);
    change.inked_rows += is_inked(before, y) ? 1 : 0;
  }
  return change;
}

int inked_rows(const Frame& frame) {
  int count = 0;
  for (int y = 0; y < frame.height(); ++y) count += is_inked(frame, y) ? 1 : 0;
  return count;
}

}  // namespace vgac::service
