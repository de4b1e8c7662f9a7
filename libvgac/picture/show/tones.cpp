#include "libvgac/picture/show/tones.hpp"

#include <cmath>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

using Levels = std::array<uint8_t, 3>;
/// A colour is *rare* beside one that has this many times its pixels.
constexpr int kRare = 1000;

/// Each level that is out of the thresholds' reach is at the end of the scale.
Levels levels_in_reach(const Shade& shade, const Views& views) {
  Levels levels = shade.levels;
  for (int channel = 0; channel < 3; ++channel) {
    const float level = levels[channel];
    if (level < views.lowest(channel) - 4 * views.noise() || level < tuning::kRungSpacing)
      levels[channel] = 0;
    if (level > std::min(views.highest(channel) + 2 * views.noise(), (views.highest(channel) + 255) / 2 - 2))
      levels[channel] = 255;
  }
  return levels;
}

/// How far the board's gains and offsets may have moved a level. A board with much noise or soft edges is
/// likely to be poor in those too.
float tolerance_at(float level, const Views& views, const FrontEnd& front_end) {
  const float poorness =
      std::clamp(std::max(views.noise() / tuning::kUsualNoise,
                          static_cast<float>(front_end.edge_ns / tuning::kUsualFittedEdgeNs)) -
                     0.2F,
                 1.0F, 2.0F);
  const float gain =
      front_end.scale == FrontEnd::Scale::kTied ? tuning::kErrorOfAGain / 2 : tuning::kErrorOfAGain;
  return poorness * (tuning::kErrorOfAnOffset + gain * level);
}

/// How many tolerances a colour is from these levels, at the least.
float distance_from(const Levels& meant, const Levels& levels, const Shade& shade, const Views& views,
                    const FrontEnd& front_end) {
  float most = 0;
  for (int channel = 0; channel < 3; ++channel) {
    // A level below the lowest threshold rests on a few lit samples, which may as well be strays.
    if (meant[channel] == 0 &&
        static_cast<float>(levels[channel]) < views.lowest(channel) - 2 * views.noise())
      continue;
    const auto apart = static_cast<float>(std::abs(meant[channel] - levels[channel]) - shade.doubts[channel]);
    most = std::max(most, apart / tolerance_at(meant[channel], views, front_end));
  }
  return most;
}

/// Between two strokes, or at the lowest threshold, noise gives a few pixels of a paper a colour that is all
/// but the same. They are drawn as that paper. Any other colour is its own host.
uint8_t host_of(uint8_t colour, const Palette& palette, const Census& census, const Views& views) {
  const auto is_host = [&](uint8_t other) {
    return census.pixels(other) > kRare * census.pixels(colour) &&
           std::ranges::all_of(std::array{0, 1, 2}, [&](int channel) {
             const auto level_of = [&](uint8_t one) {
               return std::max<float>(palette.shade(one).levels[channel], views.lowest(channel));
             };
             return std::abs(level_of(other) - level_of(colour)) < tuning::kRungSpacing;
           });
  };
  const auto host = std::ranges::find_if(palette.colours(), is_host);
  return host != palette.colours().end() ? *host : colour;
}

}  // namespace

bool Tones::update(const Palette& palette, const Census& census, const Views& views,
                   const FrontEnd& front_end) {
  const auto distance_from_text = [&](uint8_t colour) {
    const Levels levels = levels_in_reach(palette.shade(colour), views);
    return distance_from(nearest_text_colour(levels), levels, palette.shade(colour), views, front_end);
  };
  // A few colours that are all near text colours are those, by far more than chance. One alone proves little.
  const bool is_text = std::ranges::all_of(palette.colours(), [&](uint8_t colour) {
    return census.pixels(colour) * kRare < census.all_pixels() || distance_from_text(colour) <= 1;
  });
  // A few thin letters may be too little to give the palette their colour, but among text they have one too.
  const bool has_free_text = is_text && census.pixels(kFree) * kRare < census.all_pixels();
  bool has_changed = false;
  for (int channel = 0; channel < 3; ++channel) {
    const auto brightest = static_cast<int>(views.highest(channel) + tuning::kRungSpacing);
    if (std::abs(brightest - brightest_[channel]) >= tuning::kOneColour) brightest_[channel] = brightest;
    for (int level = 0; level <= 255; ++level) {
      const int text = nearest_text_colour({static_cast<uint8_t>(level)})[0];
      const float reach = has_free_text ? tuning::kRungSpacing : text == 0 ? tuning::kOneColour : 0;
      const int drawn = level > brightest_[channel]                          ? 255
                        : static_cast<float>(std::abs(level - text)) < reach ? text
                                                                             : level;
      has_changed |= std::exchange(free_levels_[channel][level], drawn) != drawn;
    }
  }
  for (const uint8_t colour : palette.colours()) {
    const Shade& shade = palette.shade(colour);
    const Levels levels = levels_in_reach(shade, views);
    const auto mean = static_cast<uint8_t>((levels[0] + levels[1] + levels[2] + 1) / 3);
    const Levels grey = {mean, mean, mean};
    // A choice that has been made is kept a little longer, or drift would make it flicker.
    const auto slack = [&](int rule) { return rules_[colour] == rule ? 1.25F : 1; };
    const int rule = distance_from_text(colour) <= (is_text ? 1 : 0.5F) * slack(1)             ? 1
                     : distance_from(grey, levels, shade, views, front_end) <= 0.5F * slack(2) ? 2
                                                                                               : 3;
    const bool is_settled = palette.state(colour) == Palette::State::kGauged &&
                            std::ranges::max(sources_[colour].doubts) <= std::ranges::max(shade.doubts) + 1;
    const bool has_moved = distance_between(shade, sources_[colour]) > (is_settled ? tuning::kOneColour : 2);
    if (std::exchange(rules_[colour], rule) == rule && rule != 1 && !has_moved) continue;
    sources_[colour] = shade;
    const Levels drawn = rule == 1 ? nearest_text_colour(levels) : rule == 2 ? grey : levels;
    own_[colour] = drawn;
  }
  for (const uint8_t colour : palette.colours()) {
    const Levels& drawn = own_[host_of(colour, palette, census, views)];
    has_changed |= std::exchange(drawn_[colour], drawn) != drawn;
  }
  return has_changed;
}

}  // namespace vgac
