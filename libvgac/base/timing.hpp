#pragma once

#include <string>
#include <string_view>

namespace vgac {

/// One direction of a video timing, in pixels or lines.
struct Axis {
  int active = 0;
  int front_porch = 0;
  int sync = 0;
  int back_porch = 0;
  bool negative_sync = true;

  [[nodiscard]] constexpr int total() const { return active + front_porch + sync + back_porch; }
  bool operator==(const Axis&) const = default;
};

struct Timing {
  static constexpr int kLargestSide = 4096;

  std::string name;
  double dot_clock = 0;
  Axis horizontal;
  Axis vertical;

  [[nodiscard]] double line_rate() const { return dot_clock / horizontal.total(); }
  [[nodiscard]] double refresh_rate() const { return line_rate() / vertical.total(); }
  bool operator==(const Timing&) const = default;
};

/// Such as 800x600@72.
std::string mode_name(int width, int height, double refresh_rate);

/// An X11 modeline, with or without its keyword and quoted name. Throws InputError.
Timing parse_modeline(std::string_view text);

}  // namespace vgac
