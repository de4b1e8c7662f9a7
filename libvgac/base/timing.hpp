#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#pragma GCC visibility push(default)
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

/// Such as 800x600@72.
std::string mode_name(int width, int height, double refresh_rate);

/// An X11 modeline, with or without its keyword and quoted name. Throws InputError.
Timing parse_modeline(std::string_view text);

}  // namespace vgac
#pragma GCC visibility pop
