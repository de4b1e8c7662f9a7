#include "libvgac/picture/estimate/needs.hpp"

#include <cmath>

#include "libvgac/picture/tuning.hpp"

namespace vgac {

void Needs::ask(const Question& question) {
  const auto same = std::ranges::find_if(questions_, [&](const Question& other) {
    return other.colour == question.colour && other.rival == question.rival &&
           other.limit == question.limit && other.needs_a_firm_view == question.needs_a_firm_view;
  });
  if (same == questions_.end()) return questions_.push_back(question);
  same->gain += question.gain;
  same->tiles = same->tiles.joined(question.tiles);
}

void Needs::want(int view, float gain, Range tiles) {
  if (gain <= 0) return;
  Wants::Want& wanted = wants_.views[view];
  tiles = tiles.joined(wanted.tiles());
  wanted = {wanted.gain + gain, static_cast<uint8_t>(tiles.begin), static_cast<uint8_t>(tiles.end)};
}

uint32_t Needs::ask_for_limits(int tile, const TileEvidence& evidence, const TileEstimate& estimate,
                               Verdict& verdict) {
  uint32_t pending = 0;
  for (uint32_t left = evidence.tile.open & ~estimate.free; left != 0;) {
    const uint8_t given = estimate.pixels.colours()[std::countr_zero(left)];
    const uint32_t pixels = estimate.pixels.having(given) & left;
    left &= ~pixels;
    // A free pixel that has yet to have a sample is asked what one of any colour would be.
    const uint8_t colour = given == kFree ? contrasts_.any_colour() : given;
    std::array<uint32_t, std::bit_width(kFineLimits)> shown{};
    Limits disputed = 0;
    for (const auto& [view, samples, is_uniform] : evidence.witnesses) {
      // Near a colour's level, a sample that disagrees may only lie on an edge. It leaves a rough limit open.
      const uint32_t agreeing = contrasts_.of(colour).margins[view] > 0 ? samples.lit : ~samples.lit;
      // But a pixel that is shorter than an edge may never reach its level, however often it is asked.
      const Limits weak = evidence.witnesses.size() >= tuning::kMostTraces
                              ? 0
                              : contrasts_.shown_by(colour, view) & contrasts_.firm_limits_of(colour) &
                                    ~contrasts_.firmly_shown_by(colour, view);
      disputed |= (pixels & samples.counted & ~agreeing) != 0 ? weak : 0;
      for_each_pixel(contrasts_.shown_by(colour, view), [&](int limit) {
        shown[limit] |= samples.counted & ((weak >> limit & 1) != 0 ? agreeing : kWholeTile);
      });
    }
    for_each_pixel(contrasts_.limits_of(colour), [&](int bit) {
      const uint32_t lacking = pixels & ~shown[bit];
      if (lacking == 0) return;
      const auto limit = static_cast<Limits>(1 << bit);
      const bool is_rough = (limit & kRoughLimits) != 0;
      const float gain = static_cast<float>(std::popcount(lacking)) *
                         (is_rough ? tuning::kGainOfARoughLimit : tuning::kGainOfAFineLimit);
      ask({colour, kFree, limit, gain, {tile, tile + 1}, (disputed & limit) != 0});
      pending |= lacking;
      verdict.vague |= is_rough ? lacking : 0;
    });
  }
  return pending;
}

uint32_t Needs::ask_about_rivals(int tile, const TileEvidence& evidence, const TileEstimate& estimate,
                                 Verdict& verdict) {
  const Doubts& doubts = estimate.doubts;
  const uint32_t open = evidence.tile.open;
  verdict.shaky |= doubts.shaky & open;
  if ((doubts.unsure & open) == 0 || evidence.witnesses.size() >= tuning::kMostTraces) return 0;
  const bool lacks_shapes = !evidence.tile.is_rechecked && doubts.misshapen > tuning::kMisshapenPixels &&
                            evidence.witnesses.size() < tuning::kTracesOfASketch;
  // A pixel that is nearly sure is worth finishing, however little that is expected to mend.
  const float finishing =
      (doubts.vague != 0 ? tuning::kGainOfARoughLimit : tuning::kGainOfAFineLimit) * kTileWidth;
  for (const auto& [given, rival, pixels] : doubts.rivalries) {
    if (pixels == 0) break;
    ask({std::min(given, rival),
         std::max(given, rival),
         0,
         pixels + finishing * pixels / doubts.rivalries[0].pixels,
         {tile, tile + 1}});
  }
  verdict.vague |= doubts.vague & open;
  wants_.lacks_shapes |= lacks_shapes;
  return doubts.unsure & open;
}

uint32_t Needs::ask_again(int tile, const TileEvidence& evidence, const Doubts& doubts, Verdict& verdict) {
  const uint32_t contested = doubts.contested & evidence.tile.open;
  if (contested == 0) return 0;
  const auto tries = std::ranges::count_if(evidence.witnesses, [&](const TileEvidence::Witness& witness) {
    return witness.view == doubts.contesting_view && (witness.samples.counted & contested) != 0;
  });
  // The last try has the casting vote.
  if (tries > most_tries()) return 0;
  verdict.vague |= contested;
  want(doubts.contesting_view, tuning::kGainOfARoughLimit * kTileWidth, {tile, tile + 1});
  return contested;
}

uint32_t Needs::ask_for_levels(int tile, const TileEvidence& evidence, const TileEstimate& estimate,
                               Verdict& verdict) {
  if (estimate.free == 0) return 0;
  ByView<int> tries{};
  for (const TileEvidence::Witness& witness : evidence.witnesses)
    tries[witness.view] += (estimate.free & ~witness.samples.counted) == 0 ? 1 : 0;
  uint32_t pending = 0;
  for (int channel = 0; channel < 3; ++channel) {
    std::array<float, kMostRungs> thresholds{};
    std::array<float, kMostRungs> gains{};
    for (int rung = 0; rung < kMostRungs; ++rung) {
      const int view = Views::of_channel(rung, channel);
      const bool is_worth_a_try = rung < views_.rungs() && tries[view] < most_tries();
      thresholds[rung] = is_worth_a_try ? contrasts_.samples_in(view).comparators[0].threshold : INFINITY;
    }
    for_each_pixel(estimate.free, [&](int x) {
      const float doubt = estimate.pixels.doubts(channel)[x];
      if (doubt <= tuning::kDoubtOfASureLevel) return;
      // The threshold that halves what a level may be says most.
      const float level = estimate.pixels.levels(channel)[x];
      int near_rungs = 0;
      for (size_t rung = 0; rung < gains.size(); ++rung) {
        const float reach = 2 * doubt - std::abs(thresholds[rung] - level);
        gains[rung] += reach > 0 ? reach * doubt : 0;
        near_rungs += reach > doubt ? 1 : 0;
      }
      if (near_rungs == 0) return;
      pending |= 1U << x;
      verdict.vague |= (doubt > tuning::kDoubtOfAKnownLevel ? 1U : 0U) << x;
    });
    for (int rung = 0; rung < views_.rungs() && pending != 0; ++rung) {
      const int view = Views::of_channel(rung, channel);
      want(view, gains[rung] * tuning::kGainOfALevel / static_cast<float>(1 + tries[view]), {tile, tile + 1});
    }
  }
  wants_.strays += std::popcount(verdict.vague & estimate.free);
  return pending;
}

Verdict Needs::add(int tile, const TileEvidence& evidence, const TileEstimate& estimate) {
  const uint32_t unmeasured = evidence.tile.open & ~evidence.measured;
  Verdict verdict{.vague = unmeasured, .shaky = unmeasured};
  const uint32_t pending = unmeasured | ask_again(tile, evidence, estimate.doubts, verdict) |
                           ask_for_limits(tile, evidence, estimate, verdict) |
                           ask_about_rivals(tile, evidence, estimate, verdict) |
                           ask_for_levels(tile, evidence, estimate, verdict);
  // Pixels that have the same evidence finish together, since each one's estimate helps its neighbours'.
  for (const TileEvidence::Witness& witness : evidence.witnesses)
    verdict.finished |= (witness.samples.counted & pending) == 0 ? witness.samples.counted : 0;
  return verdict;
}

Wants Needs::sum_up() {
  for (const Question& question : questions_) {
    const ByView<float> separations =
        question.limit != 0
            ? ByView<float>{}
            : Contrasts::separations(contrasts_.of(question.colour), contrasts_.of(question.rival));
    for (int view = 0; view < views_.count(); ++view) {
      const Limits shown = question.needs_a_firm_view ? contrasts_.firmly_shown_by(question.colour, view)
                                                      : contrasts_.shown_by(question.colour, view);
      const bool shows_limit = (shown & question.limit) != 0;
      want(view, question.gain * (shows_limit ? 1 : separations[view]), question.tiles);
    }
  }
  questions_.clear();
  return std::exchange(wants_, {});
}

}  // namespace vgac
