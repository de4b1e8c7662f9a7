#pragma once

#include <span>

#include "libvgac/base/timing.hpp"
#include "libvgac/signal/sync.hpp"

namespace vgac {

/// A timing that the sync allows.
struct Candidate {
  Timing timing;
  /// From a formula, not from a table.
  bool estimated = false;
  /// How much less likely than the best; only the picture can overrule it.
  double doubt = 0;
};

std::span<const Timing> known_timings();

/// The likeliest first. Empty if neither the tables nor the VESA formulas give this sync.
std::vector<Candidate> candidates_for(const Sync& sync, const ModeSettings& settings);
/// The same, if the length of the VSYNC pulse may be known too.
std::vector<Candidate> candidates_for(const Sync& sync, std::optional<int> vsync_lines,
                                      const ModeSettings& settings);

/// Width over height on a monitor: the PC's classic modes all fill a 4:3 tube.
double display_aspect(int width, int height);

}  // namespace vgac
