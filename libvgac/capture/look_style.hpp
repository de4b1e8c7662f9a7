#pragma once

#include "libvgac/capture/colour_map.hpp"
#include "libvgac/capture/view.hpp"

namespace vgac {

/// How one bit a sample is best taken of a screen, and how it is painted.
struct LookStyle {
  /// Grey on black, in the view that shows anything lit at all.
  static LookStyle plain(const Thresholds& thresholds, const ColourMap& colours);
  /// What suits the canvas: the view that shows most of its edges, and the commonest colour on each side of
  /// that view's threshold. The `present` view wins a close call. Empty while too little of it has been
  /// measured. A screen `in_motion` is never measured, so there guesses count too.
  static std::optional<LookStyle> for_screen(const Canvas& canvas, const Thresholds& thresholds,
                                             const ColourMap& colours, View present, bool in_motion);

  [[nodiscard]] bool is_lit(const Rgb& readings) const;

  View view;
  double level = 0;
  /// The readings to paint a dark pixel with, and a lit one.
  std::array<Rgb, 2> paints{};
  /// One bit makes the screen readable, as it does for text but not for a photograph.
  bool is_two_tone = true;
  /// The view is that of plain().
  bool is_plain = true;
};

}  // namespace vgac
