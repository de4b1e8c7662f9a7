#pragma once

#include "libvgac/picture/estimate/census.hpp"
#include "libvgac/picture/model/contrasts.hpp"

namespace vgac::test {

/// The picture's model for the usual circuit, with a small, black screen and no board.
struct PictureParts {
  static Shade shade_of(uint8_t red, uint8_t green, uint8_t blue) { return {{red, green, blue}, {2, 2, 2}}; }

  /// Adds a colour as a probe and the gauge would, and returns its number.
  uint8_t add_colour(const Shade& shade) {
    palette.found(shade);
    const uint8_t colour = std::ranges::min(
        palette.colours(), {}, [&](uint8_t one) { return distance_between(palette.shade(one), shade); });
    for (int channel = 0; channel < 3; ++channel) {
      const float level = shade.levels[channel];
      palette.narrow(colour, channel, {level - 1, level + 1});
    }
    palette.set_state(colour, Palette::State::kGauged);
    return colour;
  }
  void fill(Range columns, Range rows, uint8_t colour, const Shade& shade) {
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = columns.begin; x < columns.end; ++x) canvas.even_out(x, y, colour, shade);
    }
  }

  FrontEnd front_end = FrontEnd::usual_for(BiasDirection::kRising);
  Views views{front_end, Thresholds(front_end, std::nullopt)};
  Palette palette{views};
  Canvas canvas{100, 48, palette};
};

}  // namespace vgac::test
