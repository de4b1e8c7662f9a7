#pragma once

#include "libvgac/base/decisions.hpp"
#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/capture/strategy.hpp"
#include "libvgac/driver/connection.hpp"

namespace vgac {

/// Measures the bias circuit and the comparators, once for each connection and as soon as a screen allows,
/// and puts the results into the profile. Its probes need the board to themselves, and throw SignalChanged.
class Calibrator {
 public:
  Calibrator(Connection& connection, CaptureUnit& unit, const Decisions& decisions)
      : connection_(connection), unit_(unit), decisions_(decisions) {}

  /// Makes sure that black is dark at the lowest threshold, without which nothing can be surveyed.
  void clear_black();
  /// `has_colours`: the picture shows where the screen's levels are.
  [[nodiscard]] bool is_due(const Strategy& strategy, bool has_colours, Instant now) const;
  void run(const Geometry& geometry, const Strategy& strategy);

 private:
  [[nodiscard]] bool black_is_due(const Strategy& strategy, Instant now) const;
  void check_black(const Strategy& strategy);
  void check_direction(const Geometry& geometry, const Frame& shown);
  void scan(const Geometry& geometry, const Frame& shown);
  /// Sets a rough curve from black alone. It does nothing if BIAS does not reach black.
  void start_from_black();

  Connection& connection_;
  CaptureUnit& unit_;
  const Decisions& decisions_;
  Instant next_try_;
  Duration pause_ = 500ms;
  /// The strategy's count of changes at the last try, and whether that found anything on the screen.
  std::optional<uint64_t> changes_at_try_;
  bool found_content_ = false;
  int busiest_line_ = 0;
  Instant next_black_check_;
  uint64_t large_changes_at_black_check_ = 0;
};

}  // namespace vgac
