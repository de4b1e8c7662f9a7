// A sample depends on its pixel's neighbours, which are not known either. So each pixel is weighed with its
// neighbours at their present means and spreads, and that is repeated a few times (a mean field). The
// palette's colours are tried first. Only where they leave samples unexplained does free_levels.cpp go on.
#include "libvgac/picture/estimate/tile_decoder.hpp"

#include <climits>
#include <cmath>

#include "libvgac/picture/estimate/lanes.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

void copy_some(const std::array<uint8_t, kTileWidth>& from, uint32_t pixels, uint8_t* to) {
  if (pixels == kWholeTile) {
    std::ranges::copy(from, to);
  } else {
    for_each_pixel(pixels, [&](int x) { to[x] = from[x]; });
  }
}

/// A pixel is likelier to be like its neighbours than not.
void draw_together(std::span<Lanes> chances) {
  for (Lanes& one : chances) {
    std::array<float, kTileWidth + 2> pull{};
    for (size_t x = 0; x < kTileWidth; ++x) pull[x + 1] = 1 + tuning::kPullOfANeighbour * one[x];
    pull.front() = pull[2];
    pull.back() = pull[kTileWidth - 1];
    for (size_t x = 0; x < kTileWidth; ++x) one[x] *= pull[x] * pull[x + 2];
  }
  normalise(chances);
}

/// Two colours that are nearly alike are hard to tell apart in one pixel, but nobody mixes them like salt and
/// pepper. So each pixel's surprises under the two also count for those beside it, up to the odds against a
/// border between them. `least` is the surprise under the best of all colours.
void pool_along_the_row(Lanes& one, Lanes& other, const Lanes& least, float border) {
  Lanes lead{};
  for (size_t x = 0; x < kTileWidth; ++x)
    lead[x] = std::min(one[x], other[x]) < least[x] + kUsualSurprise ? other[x] - one[x] : 0;
  Lanes pooled = lead;
  float from_left = 0;
  float from_right = 0;
  for (size_t x = 1; x < kTileWidth; ++x) {
    pooled[x] += from_left = std::clamp(from_left + lead[x - 1], -border, border);
    pooled[kTileWidth - 1 - x] += from_right = std::clamp(from_right + lead[kTileWidth - x], -border, border);
  }
  for (size_t x = 0; x < kTileWidth; ++x) {
    const float better = std::min(one[x], other[x]);
    one[x] = better + std::max(0.0F, -pooled[x]);
    other[x] = better + std::max(0.0F, pooled[x]);
  }
}

}  // namespace

void TileDecoder::choose_candidates(const TileEvidence& evidence, bool is_even) {
  // A thin stroke can fall between the samples of one capture, and does not quite reach its level.
  const int most_contradictions = is_even ? 0 : 1;
  const float least_height = is_even ? 0 : tuning::kAnotherColour;
  candidates_.clear();
  int fewest = INT_MAX;
  for (const uint8_t colour : palette_.colours()) {
    const Contrasts::Appearance& appearance = contrasts_.of(colour);
    int contradictions = 0;
    for (const auto& [view, samples, is_uniform] : evidence.witnesses) {
      if (!is_uniform || (evidence.measured & ~samples.counted) != 0) continue;
      const float sign = samples.lit != 0 ? -1 : 1;
      contradictions +=
          sign * appearance.margins[view] > kSafeMargin && sign * appearance.heights[view] > least_height ? 1
                                                                                                          : 0;
    }
    contradictions = std::max(contradictions, most_contradictions);
    if (contradictions < fewest) candidates_.clear();
    fewest = std::min(fewest, contradictions);
    if (contradictions == fewest) candidates_.push_back(colour);
  }
  shades_.clear();
  for (const uint8_t colour : candidates_) shades_.push_back(palette_.shade(colour));
}

void TileDecoder::guess_neighbours(const TileEvidence& evidence) {
  belief_ = evidence.pixels;
  const uint32_t unknown = evidence.tile.verdict.shaky & evidence.measured & ~evidence.tile.kept;
  if (unknown == 0) return;
  chances_.resize(shades_.size());
  for (size_t index = 0; index < shades_.size(); ++index)
    chances_[index].fill(std::sqrt(evidence.expected[candidates_[index]]));
  normalise(chances_);
  believe(shades_, -1, unknown);
}

void TileDecoder::weigh(const TileEvidence& evidence, std::span<const Shade> shades, int channel) {
  chances_.assign(shades.size(), {});
  for (const TileEvidence::Witness& witness : evidence.witnesses) {
    Samples samples = witness.samples;
    // Where all samples agree, so do the pixels, and what a free pixel's neighbours may be does not matter.
    static constexpr Mix kUnmixed{};
    for (size_t index = 0; index < samples.count && channel >= 0 && witness.is_uniform; ++index)
      samples.comparators[index].mix = &kUnmixed;
    if (channel < 0 || samples.count > 1 || samples.comparators[0].channel == channel)
      chance_kernels().score(samples, belief_.belief(), shades, channel, chances_.data());
  }
  for (const Samples& samples : evidence.second_opinions)
    chance_kernels().score(samples, belief_.belief(), shades, channel, chances_.data());
  Lanes least = chances_[0];
  for (const Lanes& one : chances_) {
    for (size_t x = 0; x < kTileWidth; ++x) least[x] = one[x] < least[x] ? one[x] : least[x];
  }
  for (size_t one = 0; one < shades.size() && channel < 0; ++one) {
    for (size_t other = 0; other < one; ++other) {
      if (palette_.state(candidates_[one]) == Palette::State::kGraded) continue;
      const int distance = distance_between(shades[one], shades[other]);
      // Nor does a word's ink change from stroke to stroke, as between grey and white.
      const bool are_like_inks =
          shades.size() <= tuning::kTracesOfASketch && distance < kTextLevels[1] + tuning::kNearlyRight &&
          !contrasts_.telling(candidates_[one], candidates_[other])[evidence.witnesses[0].view];
      if (distance < tuning::kAnotherColour || are_like_inks)
        pool_along_the_row(chances_[one], chances_[other], least,
                           distance < tuning::kAnotherColour ? kMostSurprise : kSurpriseOfAConflict);
    }
  }
  for (Lanes& one : chances_) {
    for (size_t x = 0; x < kTileWidth; ++x) one[x] = chance_of(one[x] - least[x]);
  }
}

void TileDecoder::drop_hopeless_candidates(uint32_t pixels) {
  const Lanes counts = lanes_of(pixels);
  size_t kept = 0;
  for (size_t index = 0; index < candidates_.size(); ++index) {
    Lanes chances;
    for (size_t x = 0; x < kTileWidth; ++x) chances[x] = chances_[index][x] * counts[x];
    if (sum_of(chances) < tuning::kChanceOfASurePixel / 4) continue;
    candidates_[kept] = candidates_[index];
    shades_[kept] = shades_[index];
    chances_[kept++] = chances_[index];
  }
  candidates_.resize(kept);
  shades_.resize(kept);
  chances_.resize(kept);
}

void TileDecoder::add_prior(const TileEvidence& evidence) {
  // A pixel that is not being measured keeps its colour, and so has a say in what the others are.
  const Lanes kept = lanes_of(evidence.tile.kept & evidence.measured);
  const Lanes fixed = lanes_of(~evidence.measured & ~evidence.tile.verdict.vague);
  const float kept_factor = 1 / chance_of(tuning::kOddsOfAKeptPixel);
  const float fixed_factor = 1 / chance_of(2 * kMostSurprise);
  ByColour<float> weights;
  for (size_t index = 0; index < candidates_.size(); ++index) {
    const uint8_t colour = candidates_[index];
    weights[index] = evidence.expected[colour];
    const uint8_t* old = evidence.pixels.colours();
    for (size_t x = 0; x < kTileWidth; ++x)
      chances_[index][x] *= weights[index] * (1 + (old[x] == colour ? 1.0F : 0.0F) *
                                                      (kept[x] * kept_factor + fixed[x] * fixed_factor));
  }
  normalise(chances_);
  // Text has two colours in any one place, so those that the tile turns out to have are likelier all over it.
  for (int round = 0; round < 2; ++round) {
    for (size_t index = 0; index < candidates_.size(); ++index) {
      const float weight = evidence.expected[candidates_[index]] + sum_of(chances_[index]);
      const float growth = weight / std::exchange(weights[index], weight);
      for (float& chance : chances_[index]) chance *= growth;
    }
    normalise(chances_);
  }
  // Beside a stroke, ink is as likely as paper, although it has fewer pixels.
  const std::span all = std::span(weights).first(candidates_.size());
  const float paper = std::exchange(*std::ranges::max_element(all), 0);
  const auto ink = static_cast<size_t>(std::ranges::max_element(all) - all.begin());
  const float growth = all[ink] > evidence.expected[candidates_[ink]] + 1.5F ? paper / all[ink] : 1;
  for (float& chance : chances_[ink]) chance *= growth;
  normalise(chances_);
  draw_together(chances_);
}

void TileDecoder::believe(std::span<const Shade> shades, int only_channel, uint32_t pixels) {
  for (int channel = 0; channel < 3; ++channel) {
    if (only_channel >= 0 && channel != only_channel) continue;
    Lanes mean{};
    Lanes squares{};
    for (size_t index = 0; index < shades.size(); ++index) {
      const float level = shades[index].levels[channel];
      const float doubt = shades[index].doubts[channel];
      for (size_t x = 0; x < kTileWidth; ++x) {
        mean[x] += chances_[index][x] * level;
        squares[x] += chances_[index][x] * (level * level + doubt * doubt);
      }
    }
    std::array<uint8_t, kTileWidth> levels{};
    std::array<uint8_t, kTileWidth> doubts{};
    for (size_t x = 0; x < kTileWidth; ++x) {
      levels[x] = static_cast<uint8_t>(mean[x] + 0.49F);
      doubts[x] = static_cast<uint8_t>(std::sqrt(std::abs(squares[x] - mean[x] * mean[x])));
    }
    copy_some(levels, pixels, belief_.levels(channel));
    copy_some(doubts, pixels, belief_.doubts(channel));
  }
}

void TileDecoder::choose_colours(const TileEvidence& evidence) {
  Lanes most = chances_[0];
  std::array<int, kTileWidth> best{};
  for (int index = 1; index < std::ssize(candidates_); ++index) {
    for (size_t x = 0; x < kTileWidth; ++x) {
      best[x] = chances_[index][x] > most[x] ? index : best[x];
      most[x] = chances_[index][x] > most[x] ? chances_[index][x] : most[x];
    }
  }
  for_each_pixel(evidence.measured,
                 [&](int x) { estimate_.pixels.set(x, candidates_[best[x]], shades_[best[x]]); });
}

void TileDecoder::find_rivals(const TileEvidence& evidence) {
  ViewSet seen;
  for (const TileEvidence::Witness& witness : evidence.witnesses) seen.set(witness.view);
  Lanes unsure{};
  Lanes vague{};
  Lanes shaky{};
  for (uint32_t left = evidence.measured; left != 0;) {
    const uint8_t given = estimate_.pixels.colours()[std::countr_zero(left)];
    const uint32_t pixels = estimate_.pixels.having(given) & left;
    left &= ~pixels;
    const Lanes has_it = lanes_of(pixels);
    for (size_t index = 0; index < candidates_.size(); ++index) {
      const ViewSet telling = contrasts_.telling(given, candidates_[index]);
      if (telling.none()) continue;
      Lanes chances;
      for (size_t x = 0; x < kTileWidth; ++x) chances[x] = chances_[index][x] * has_it[x];
      const float sum = sum_of(chances);
      if (sum < tuning::kChanceOfASurePixel / static_cast<float>(candidates_.size())) continue;
      const float is_far =
          distance_between(palette_.shade(given), shades_[index]) > tuning::kAnotherColour ? 1 : 0;
      const float is_told = (telling & seen).any() ? is_far : 0;
      estimate_.doubts.misshapen += telling[evidence.witnesses[0].view] ? is_far * sum : 0;
      auto& rivalries = estimate_.doubts.rivalries;
      // Until a view has told the two apart, only the colours nearby speak, and a new area may well differ.
      const float at_stake =
          (telling & seen).any()
              ? sum
              : std::max(sum, std::sqrt(sum * static_cast<float>(std::popcount(pixels))) / 2);
      if (at_stake > rivalries.back().pixels) {
        rivalries.back() = {given, candidates_[index], at_stake};
        std::ranges::sort(rivalries, std::greater(), &Doubts::Rivalry::pixels);
      }
      for (size_t x = 0; x < kTileWidth; ++x) {
        unsure[x] += chances[x];
        vague[x] += is_far * chances[x];
        shaky[x] += is_told * chances[x];
      }
    }
  }
  estimate_.doubts.unsure = pixels_above(unsure, tuning::kChanceOfASurePixel);
  estimate_.doubts.vague = pixels_above(vague, tuning::kChanceOfAKnownPixel);
  estimate_.doubts.shaky = pixels_above(shaky, tuning::kChanceOfAShakyPixel);
}

float TileDecoder::find_excesses(const TileEvidence& evidence, const TilePixels& pixels, Lanes& excesses,
                                 size_t newest) {
  excesses = {};
  float worst = 0;
  const uint8_t colour = pixels.colours()[0];
  const bool is_one_colour = &pixels != &belief_ && colour != kFree && pixels.having(colour) == kWholeTile;
  float sum = 0;
  for (const auto& [view, samples, is_uniform] :
       std::span(evidence.witnesses).last(std::min(newest, evidence.witnesses.size()))) {
    const bool is_plain =
        is_uniform && is_one_colour && (contrasts_.of(colour).margins[view] > 0) == (samples.lit != 0);
    if (is_plain) continue;
    const Misfit misfit = chance_kernels().misfit(samples, belief_.belief(), pixels.belief(), &excesses);
    sum += misfit.excess;
    if (misfit.excess > std::exchange(worst, std::max(worst, misfit.excess)) && &pixels != &belief_)
      estimate_.doubts.contesting_view = static_cast<uint8_t>(view);
  }
  return sum;
}

void TileDecoder::decode_colours(const TileEvidence& evidence) {
  estimate_.doubts = {};
  const bool is_even = std::ranges::all_of(evidence.witnesses, &TileEvidence::Witness::is_uniform);
  choose_candidates(evidence, is_even);
  if (candidates_.size() == 1) {
    for_each_pixel(evidence.measured, [&](int x) { estimate_.pixels.set(x, candidates_[0], shades_[0]); });
    belief_ = estimate_.pixels;
    return;
  }
  guess_neighbours(evidence);
  // The first round works from a guess at the neighbours, which one that has been estimated before need not.
  const bool is_rough = (evidence.tile.verdict.shaky & ~evidence.tile.doubts.shaky) != 0;
  for (int round = is_even ? 1 : is_fast_ && is_rough ? 3 : 2; round > 0; --round) {
    weigh(evidence, shades_, -1);
    add_prior(evidence);
    drop_hopeless_candidates(evidence.measured);
    believe(shades_, -1, evidence.measured);
  }
  choose_colours(evidence);
  find_rivals(evidence);
}

const TileEstimate& TileDecoder::decode(const TileEvidence& evidence) {
  estimate_ = {evidence.pixels, evidence.tile.doubts, evidence.pixels.having(kFree) & evidence.measured};
  if (evidence.tile.news == 0 || evidence.measured == 0) return estimate_;
  // The palette has been tried for a tile that is mostly free, and would do no better now.
  if (evidence.tile.news != kAllIsNews &&
      2 * std::popcount(estimate_.free) > std::popcount(evidence.measured)) {
    refine_levels(evidence);
    return estimate_;
  }
  // Colours that were beyond doubt stay so for as long as they explain all samples.
  if ((estimate_.free | estimate_.doubts.unsure | evidence.tile.verdict.shaky) == 0) {
    belief_ = estimate_.pixels;
    Lanes unexplained;
    if (graded_pixels(evidence) == 0 &&
        find_excesses(evidence, estimate_.pixels, unexplained) < kUsualSurprise)
      return estimate_;
  }
  estimate_.free = 0;
  decode_colours(evidence);
  free_strays(evidence);
  if (estimate_.free != 0)
    estimate_.contradicted = (estimate_.contradicted & ~estimate_.free) | contradicted_pixels(evidence);
  Doubts& doubts = estimate_.doubts;
  for (uint32_t* pixels : {&doubts.contested, &doubts.unsure, &doubts.vague, &doubts.shaky})
    *pixels &= ~estimate_.free;
  if (estimate_.free != 0)
    doubts.misshapen = std::min(doubts.misshapen, static_cast<float>(std::popcount(doubts.shaky)) / 8);
  return estimate_;
}

}  // namespace vgac
