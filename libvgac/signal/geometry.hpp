#pragma once

#include "libvgac/signal/modes.hpp"
#include "libvgac/signal/pixel_grid.hpp"

namespace vgac {

/// Where the picture's pixels lie in the signal. Lengths are in ticks from the end of HSYNC.
struct Geometry {
  /// How far apart the two put any pixel of a line.
  [[nodiscard]] double distance_to(const Geometry& other) const;
  /// The same pixels, though perhaps not at quite the same phase.
  [[nodiscard]] bool same_pixels_as(const Geometry& other) const;
  /// Nanoseconds by which colour trails sync, if the picture is where its timing says.
  [[nodiscard]] double phase_ns() const;
  [[nodiscard]] double ticks_in(double nanoseconds) const { return nanoseconds * 1e-9 * tick_rate(build); }
  /// The size of the PC's text mode, which nearly always uses the text levels.
  [[nodiscard]] bool is_text_mode() const { return width == 720 && height == 400; }
  /// A pixel is shorter than a tick.
  [[nodiscard]] bool undersampled() const { return pitch < 1; }

  ClockBuild build = ClockBuild::k126MHz;
  Timing timing;
  bool estimated = false;
  /// Larger than the timing's where a border is lit.
  int width = 0;
  int height = 0;
  int first_line = 0;
  /// The left boundary of the first pixel.
  double origin = 0;
  double pitch = 0;
  /// How far off a boundary may be, anywhere in the line.
  double error = 0;
  /// The phase comes from edges, not from the table.
  bool measured = false;
  /// More content could still change the phase or the choice of mode.
  bool provisional = true;
};

/// All that is known before the picture is looked at.
struct SignalFacts {
  ClockBuild build = ClockBuild::k126MHz;
  Sync sync;
  LinePeriod line;
  bool lines_from_leading_edge = false;
  /// Ticks from the end of HSYNC to a little before the next one.
  int usable_ticks = 0;
  std::vector<Candidate> candidates;
  /// The board's number for the first line after VSYNC, from which the back porch counts.
  int line_after_vsync = 0;
};

/// The user's offsets and phase, applied to a fitted geometry.
Geometry overridden(Geometry geometry, const ModeOverride& wishes, const SignalFacts& facts);

}  // namespace vgac
