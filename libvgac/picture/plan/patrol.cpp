#include "libvgac/picture/plan/patrol.hpp"

#include <ranges>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// A view serves a concern if it is nearly as good for it as any.
bool serves(const ByView<float>& separations, int view) {
  return separations[view] > 0 &&
         separations[view] >= tuning::kGoodEnoughSeparation * std::ranges::max(separations);
}

ColourSet set_of(std::initializer_list<uint8_t> colours) {
  ColourSet set;
  for (const uint8_t colour : colours) set.set(colour);
  return set;
}

}  // namespace

Patrol::Patrol(const Canvas& canvas, const Views& views, const Palette& palette, const Contrasts& contrasts,
               const Census& census)
    : canvas_(canvas),
      views_(views),
      palette_(palette),
      contrasts_(contrasts),
      census_(census),
      look_view_(views.plain()) {
  plan(false);
}

float Patrol::flickering_share(int view) const {
  int pixels = 0;
  for (const uint8_t colour : palette_.colours())
    pixels += std::abs(contrasts_.of(colour).margins[view]) < 2 * kSafeMargin ? census_.pixels(colour) : 0;
  return static_cast<float>(pixels) / static_cast<float>(census_.all_pixels() + 1);
}

std::vector<Patrol::Concern> Patrol::concerns_of_text() const {
  std::vector<Concern> concerns;
  const auto add = [&](const ColourSet& colours, uint8_t one, uint8_t other, float weight) {
    concerns.push_back({colours, Contrasts::separations(contrasts_.of(one), contrasts_.of(other)), weight});
  };
  // The ink that each colour has most edges with is also the likeliest to be written on it.
  ByColour<std::pair<int, uint8_t>> partners{};
  for (const auto& [colours, count] : census_.edges()) {
    const auto [one, other] = colours;
    if (palette_.successor_of(one) != one || palette_.successor_of(other) != other ||
        distance_between(palette_.shade(one), palette_.shade(other)) < tuning::kOneProbeStep)
      continue;
    add(set_of({one, other}), one, other, static_cast<float>(count));
    partners[one] = std::max(partners[one], {count, other});
    partners[other] = std::max(partners[other], {count, one});
  }
  for (const uint8_t colour : palette_.colours()) {
    if (census_.pixels(colour) * kTextRows < census_.all_pixels() || !census_.is_common(colour)) continue;
    const bool is_dark =
        distance_between(palette_.shade(colour), {}) < kTextLevels[2] - tuning::kAnotherColour;
    const Palette::Usual usual = is_dark                                             ? Palette::kGrey
                                 : palette_.shade(colour).levels[1] > kTextLevels[1] ? Palette::kBlack
                                                                                     : Palette::kWhite;
    const uint8_t ink = partners[colour].first > 0 ? partners[colour].second : palette_.usual(usual);
    if (ink != kFree) add(set_of({colour}), colour, ink, 1);
  }
  return concerns;
}

std::vector<Patrol::Concern> Patrol::concerns_of_levels(int step) const {
  std::vector<Concern> concerns;
  const auto add = [&](uint8_t colour, const Shade& shade) {
    const Contrasts::Appearance appearance = contrasts_.of(shade);
    for (int channel = 0; channel < 3; ++channel) {
      for (const int level : {shade.levels[channel] - step, shade.levels[channel] + step}) {
        // Next to black, the first threshold is the first that can tell of anything.
        Shade moved{shade.levels};
        moved.levels[channel] = static_cast<uint8_t>(std::clamp(level, 0, 255));
        if (level > 0 && level < tuning::kPlainThreshold && level > shade.levels[channel])
          moved.levels[channel] = tuning::kPlainThreshold;
        if (2 * distance_between(moved, shade) < step) continue;
        concerns.push_back({set_of({colour}), Contrasts::separations(appearance, contrasts_.of(moved))});
      }
    }
  };
  for (const uint8_t colour : palette_.colours()) {
    if (census_.pixels(colour) > 0 && palette_.state(colour) == Palette::State::kGauged)
      add(colour, palette_.shade(colour));
  }
  // Free pixels may have any level.
  for (int view = 0; view < views_.count() && census_.pixels(kFree) > 0; ++view) {
    const int rungs_apart = std::max(1, step / tuning::kAnotherColour + 1);
    if (view % kPackings >= 3 ||
        view / kPackings % rungs_apart != std::min(1, views_.rungs() - 1) % rungs_apart)
      continue;
    concerns.emplace_back(set_of({kFree}), ByView<float>{}).separations[view] = 1;
  }
  return concerns;
}

void Patrol::choose_look_view(const std::vector<Concern>& concerns) {
  const auto score = [&](int view) {
    float shown = 0.5;
    for (const Concern& concern : concerns)
      shown += concern.separations[view] > tuning::kLeastSeparation
                   ? concern.weight * (0.5F + concern.separations[view])
                   : 0;
    // The plain view shows whatever is written on black, and a change of view leaves guesses untested.
    const bool is_on_black = views_.is_plain(views_[view]) &&
                             palette_.is_black(palette_.usual(Palette::kBlack)) &&
                             2 * census_.pixels(palette_.usual(Palette::kBlack)) > census_.all_pixels();
    return shown * (is_on_black ? 2.0F : 1) *
           (view != look_view_ ? 1
            : is_on_black      ? 1.02F
                               : 1.12F) /
           (1 + kTextRows * flickering_[view]);
  };
  look_view_ = std::ranges::max(std::views::iota(0, views_.count()), {}, score);
}

void Patrol::cover(std::vector<Concern> concerns, int rounds) {
  std::erase_if(concerns, [](const Concern& concern) { return std::ranges::max(concern.separations) <= 0; });
  const auto assign = [&](Beat& beat) {
    std::erase_if(concerns, [&](const Concern& concern) {
      if (!serves(concern.separations, beat.view)) return false;
      const bool is_new = std::ranges::find(beat.colours, concern.colours) == beat.colours.end();
      if (is_new) beat.colours.push_back(concern.colours);
      return true;
    });
  };
  // All rows have the look view anyway.
  assign(beats_[0]);
  while (!concerns.empty()) {
    ByView<float> scores{};
    for (const Concern& concern : concerns) {
      const float least = tuning::kGoodEnoughSeparation * std::ranges::max(concern.separations);
      for (size_t view = 0; view < scores.size(); ++view)
        scores[view] +=
            concern.separations[view] >= least ? concern.weight * (1 + concern.separations[view]) : 0;
    }
    for (int view = 0; view < views_.count(); ++view) scores[view] /= 1 + kTextRows * flickering_[view];
    assign(beats_.emplace_back(static_cast<int>(std::ranges::max_element(scores) - scores.begin()), rounds));
  }
}

void Patrol::plan(bool may_change_looks) {
  for (int view = 0; view < views_.count(); ++view) flickering_[view] = flickering_share(view);
  std::vector<Concern> text = concerns_of_text();
  if (may_change_looks) choose_look_view(text);
  beats_ = {{.view = look_view_, .colours = {ColourSet()}}};
  // A few edges, as at the corners of a logo, are no text.
  std::erase_if(text, [](const Concern& concern) {
    return concern.colours.count() > 1 && concern.weight < tuning::kPixelsOfALetter;
  });
  cover(text, 1);
  cover(concerns_of_levels(kTextLevels[1]), tuning::kRoundsForATextLevel);
  cover(concerns_of_levels(tuning::kSmallChange), tuning::kRoundsForASmallChange);
}

Pass Patrol::next_look() {
  ++passes_;
  return {look_view(), turns_[look_view_]++, std::vector<Range>(canvas_.height(), canvas_.all_tiles())};
}

Pass Patrol::next_pass(bool only_for_text) {
  // Each round begins with the look view. The slower beats take turns, so that no round is much longer than
  // the others.
  std::map<int, int> beats_by_rounds;
  for (const Beat& beat : beats_) ++beats_by_rounds[beat.rounds];
  for (const auto& [rounds, count] : beats_by_rounds) {
    if (credit_[rounds] < 1 || (only_for_text && rounds > 1)) continue;
    --credit_[rounds];
    const auto age = [&, wanted = rounds](const Beat& beat) {
      return beat.rounds == wanted && &beat != beats_.data() ? last_pass_[beat.view] : UINT64_MAX;
    };
    const Beat& beat = *std::ranges::min_element(beats_, {}, age);
    last_pass_[beat.view] = ++passes_;
    Pass pass{views_[beat.view], turns_[beat.view]++, std::vector<Range>(canvas_.height())};
    for (int y = 0; y < canvas_.height(); ++y) {
      const auto is_in_row = [&](const ColourSet& colours) {
        return (colours & ~census_.colours_in(y)).none();
      };
      if (std::ranges::any_of(beat.colours, is_in_row)) pass.tiles[y] = canvas_.all_tiles();
    }
    if (!pass.is_done()) return pass;
  }
  for (const auto& [rounds, count] : beats_by_rounds)
    credit_[rounds] = std::min(credit_[rounds], 1.0F) +
                      static_cast<float>(count - (rounds == 1 ? 1 : 0)) / static_cast<float>(rounds);
  return next_look();
}

}  // namespace vgac
