#include "libvgac/picture/model/contrasts.hpp"

#include <cmath>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

constexpr Limits kUpperLimits = 0b000111'000111;

}  // namespace

Contrasts::Appearance Contrasts::of(const Shade& shade) const {
  Appearance appearance;
  for (int view = 0; view < views_.count(); ++view) {
    Samples in_levels = samples_[view];
    for (Samples::Comparator& comparator : in_levels.comparators) comparator.noise = 1;
    appearance.heights[view] = flat_margin(in_levels, {shade.levels});
    appearance.margins[view] = flat_margin(samples_[view], shade);
    appearance.lit[view] = appearance.margins[view] > 1;
    appearance.dark[view] = appearance.margins[view] < -1;
  }
  return appearance;
}

ByView<float> Contrasts::separations(const Appearance& one, const Appearance& other) {
  ByView<float> result{};
  for (size_t view = 0; view < result.size(); ++view) {
    const float margin = std::min(std::abs(one.margins[view]), std::abs(other.margins[view]));
    const float nearer = std::min(std::abs(one.heights[view]), std::abs(other.heights[view]));
    const float apart = std::abs(one.heights[view] - other.heights[view]);
    const float sureness = std::min(margin / (2 * kSafeMargin), 1.0F);
    const float value = sureness * (apart / 2 + nearer) / (apart + tuning::kRoughlyRight);
    result[view] = one.margins[view] * other.margins[view] < 0 ? value : 0;
  }
  return result;
}

Limits Contrasts::limits_at(const Shade& shade, int channel, int rung) const {
  const float level = shade.levels[channel];
  const float height = views_.rung_level(channel, rung) - level;
  const float clearance =
      tuning::kMarginOfALimit * views_.noise() + static_cast<float>(shade.doubts[channel]);
  if (std::abs(height) <= clearance) return 0;
  // Where the rungs lie further apart, the first one that is clear of the level is the best that there is.
  const int side = height > 0 ? 1 : -1;
  const bool is_first =
      !Range{0, views_.rungs()}.contains(rung - side) ||
      (views_.rung_level(channel, rung - side) - level) * static_cast<float>(side) <= clearance;
  const int limit = 1 << (channel + (side > 0 ? 0 : 3));
  const bool is_fine = is_first || std::abs(height) <= tuning::kNearlyRight;
  return static_cast<Limits>(is_fine                                     ? limit | limit << 6
                             : std::abs(height) <= tuning::kRoughlyRight ? limit
                                                                         : 0);
}

void Contrasts::update_colour(uint8_t colour) {
  const Shade& shade = palette_.shade(colour);
  Entry& entry = entries_[colour] = {.appearance = of(shade)};
  for (int view = 0; view < views_.count(); ++view) {
    const Samples& samples = samples_[view];
    Limits shown = 0;
    for (const Samples::Comparator& comparator : samples.in_use())
      shown |= limits_at(shade, comparator.channel, view / kPackings);
    // An OR speaks for each channel only where it is dark, and an AND only where it is lit.
    if (samples.count > 1 && samples.needs_all) shown &= entry.appearance.lit[view] ? ~kUpperLimits : 0;
    if (samples.count > 1 && !samples.needs_all) shown &= entry.appearance.dark[view] ? kUpperLimits : 0;
    // A rough level would put the fine limits in the wrong place.
    entry.shown[view] = palette_.state(colour) == Palette::State::kRough ? shown & kRoughLimits : shown;
    entry.limits |= shown;
    const bool is_firm =
        std::abs(entry.appearance.heights[view]) > tuning::kSmallChange + tuning::kDoubtOfAStep;
    entry.firm_limits |= entry.firm[view] = is_firm ? shown & kRoughLimits : 0;
  }
}

void Contrasts::update() {
  for (int view = 0; view < views_.count(); ++view) samples_[view] = views_.samples_in(views_[view]);
  for (const uint8_t colour : palette_.colours()) update_colour(colour);
  steps_.assign(views_.rungs() + 1, {});
  for (int step = 0; step <= views_.rungs(); ++step) {
    for (int channel = 0; channel < 3; ++channel) {
      const float below = step == 0 ? 0 : views_.rung_level(channel, step - 1);
      const float above = step == views_.rungs() ? 255 : views_.rung_level(channel, step);
      // Beyond the rungs, a level is taken for black, or for what it would be in the palette if the gap is
      // wide.
      const bool is_white = step == views_.rungs() && (step == 1 || above - below < tuning::kAnotherColour);
      const float level = step == 0 ? 0 : is_white ? 255 : (below + above) / 2;
      steps_[step].levels[channel] = static_cast<uint8_t>(std::clamp(level, 0.0F, 255.0F));
      steps_[step].doubts[channel] = static_cast<uint8_t>(
          std::clamp((above - below - tuning::kRungSpacing) / 4, 0.0F, tuning::kDoubtOfASureLevel));
    }
  }
}

}  // namespace vgac
