#pragma once

#include <map>
#include <span>

#include "libvgac/base/timing.hpp"
#include "libvgac/signal/sync.hpp"

namespace vgac {

/// The user's corrections for one mode.
struct ModeOverride {
  /// Move the picture right and down, in pixels.
  int offset_x = 0;
  int offset_y = 0;
  /// Nanoseconds by which colour trails sync, in place of the measured phase.
  std::optional<double> phase_ns;
  /// One fixed BIAS, and so eight colours.
  std::optional<uint8_t> bias;
};

struct ModeSettings {
  std::vector<Timing> custom;
  /// Here and in `overrides`, names are in lower case.
  /// Names of modes to take whenever the sync allows, whatever the picture suggests.
  std::vector<std::string> preferred;
  std::map<std::string, ModeOverride> overrides;

  [[nodiscard]] bool prefers(const std::string& name) const;
  [[nodiscard]] ModeOverride override_for(const std::string& name) const;
};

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
