#pragma once

#include <optional>

#include "libvgac/board/front_end.hpp"
#include "libvgac/board/variant.hpp"
#include "libvgac/usb/port.hpp"

#pragma GCC visibility push(default)
namespace vgac {

/// The comparators' threshold, in picture levels, as a function of BIAS.
struct BiasCurve {
  /// The curve to assume until a text screen shows better.
  static BiasCurve usual_for(BiasDirection direction);

  bool operator==(const BiasCurve&) const = default;

  BiasDirection direction = BiasDirection::kUnknown;
  double at_zero = 32;
  double slope = 0.8;
};

/// What measurement has shown about one board.
struct BoardProfile {
  static constexpr int kFormatVersion = 1;
  static constexpr Duration kSlowestSettle = 21ms;

  /// Sets both `measured_front_end` and `bias`.
  void set_front_end(const FrontEnd& measured, BiasDirection direction);
  /// What has been measured, or else what follows from `bias`.
  [[nodiscard]] FrontEnd front_end() const;
  /// Whether another profile can be of the same hardware and firmware.
  [[nodiscard]] bool same_board_as(const BoardProfile& other) const;
  bool operator==(const BoardProfile&) const = default;

  int fpga_version = 0;
  ClockBuild build = ClockBuild::k126MHz;
  /// The most bytes in one capture.
  int buffer_bytes = 0;
  bool has_relays = false;
  Dialect dialect;
  usb::ShortEnding short_ending = usb::ShortEnding::kNone;
  /// Line 0 starts as VSYNC starts, not as it ends. Empty until seen.
  std::optional<bool> lines_from_leading_edge;
  /// The direction, and one straight line for all of the front end's curves.
  BiasCurve bias;
  /// How long the threshold takes to move. Empty until a screen with middle levels has shown it.
  std::optional<Duration> settle;
  std::optional<FrontEnd> measured_front_end;
};

}  // namespace vgac
#pragma GCC visibility pop
