#pragma once

#include <string>
#include <vector>

#include "libvgac/board/registers.hpp"

namespace vgac {

/// What the sync registers say of a signal that can be captured.
struct Sync {
  /// Empty if a sync is missing or past the board's counters.
  static std::optional<Sync> from(const Registers& registers);

  [[nodiscard]] double line_rate() const { return 1 / line_seconds; }
  [[nodiscard]] double refresh_rate() const { return line_rate() / lines; }
  /// Allows for the registers' dither, and for a line count that wobbles.
  [[nodiscard]] bool agrees_with(const Sync& other) const;

  int lines = 0;
  double line_seconds = 0;
  bool negative_hsync = false;
  bool negative_vsync = false;
};

/// Why nothing can be captured, with whatever rates could be measured (0 otherwise).
struct SyncTrouble {
  bool any_sync = false;
  double line_rate = 0;
  double refresh_rate = 0;
  std::string explanation;
};

/// Judges the last few readings together, so that no single one decides anything.
class SyncMeter {
 public:
  void add(const Registers& registers);
  [[nodiscard]] std::optional<Sync> steady() const;
  /// Needs at least one reading.
  [[nodiscard]] SyncTrouble trouble() const;

 private:
  std::vector<Registers> recent_;
};

}  // namespace vgac
