// A sample depends on its pixel's neighbours, which are not known either. So each pixel is weighed with its
// neighbours at their present means and spreads, and that is repeated a few times (a mean field). The
// palette's colours are tried first. Only where they leave samples unexplained are all levels tried, in each
// channel.
#include "libvgac/picture/estimate/tile_decoder.hpp"

#include <climits>
#include <cmath>
#include <numbers>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// e to the power of minus `surprise`, to a few percent. It builds the float from its exponent, which the
/// compiler can do for many at once.
float chance_of(float surprise) {
  constexpr float kOne = 1 << 23;
  constexpr float kNothing = 60;
  const float exponent = 127 - std::numbers::log2e_v<float> * (surprise < kNothing ? surprise : kNothing);
  return std::bit_cast<float>(static_cast<int32_t>(exponent * kOne));
}

float sum_of(Lanes lanes) {
  for (size_t x = 0; x < kTileWidth / 4; ++x) lanes[x] += lanes[x + 8] + lanes[x + 16] + lanes[x + 24];
  return lanes[0] + lanes[1] + lanes[2] + lanes[3] + (lanes[4] + lanes[5] + lanes[6] + lanes[7]);
}

Lanes lanes_of(uint32_t pixels) {
  static constexpr auto kBits = [] {
    std::array<uint32_t, kTileWidth> bits{};
    for (size_t x = 0; x < bits.size(); ++x) bits[x] = 1U << x;
    return bits;
  }();
  Lanes lanes;
  for (size_t x = 0; x < kTileWidth; ++x) lanes[x] = (pixels & kBits[x]) != 0 ? 1 : 0;
  return lanes;
}

uint32_t pixels_above(const Lanes& lanes, float limit) {
  uint32_t pixels = 0;
  for (size_t x = 0; x < kTileWidth; ++x) pixels |= (lanes[x] > limit ? 1U : 0U) << x;
  return pixels;
}

void copy_some(const std::array<uint8_t, kTileWidth>& from, uint32_t pixels, uint8_t* to) {
  if (pixels == kWholeTile) {
    std::ranges::copy(from, to);
  } else {
    for_each_pixel(pixels, [&](int x) { to[x] = from[x]; });
  }
}

void normalise(std::span<Lanes> chances) {
  Lanes total{};
  for (const Lanes& one : chances) {
    for (size_t x = 0; x < kTileWidth; ++x) total[x] += one[x];
  }
  for (float& one : total) one = 1 / one;
  for (Lanes& one : chances) {
    for (size_t x = 0; x < kTileWidth; ++x) one[x] *= total[x];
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

/// A level is tried only in the middle of each step, and may lie anywhere in it. The steps at the ends are
/// tried at black and at white, and are the widest.
uint8_t with_a_step(float doubt, uint8_t level) {
  const bool is_at_an_end = std::min<int>(level, 255 - level) < tuning::kRungSpacing;
  const float step = is_at_an_end ? tuning::kDoubtOfAnEndStep : tuning::kDoubtOfAStep;
  return static_cast<uint8_t>(std::sqrt(doubt * doubt + step * step));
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

void TileDecoder::weigh_levels(const TileEvidence& evidence, int channel, uint32_t kept, Range levels) {
  const std::span<const Shade> all = contrasts_.steps();
  const auto level_of = [&](const Shade& step) -> int { return step.levels[channel]; };
  const auto first = std::ranges::upper_bound(all.subspan(1), levels.begin, {}, level_of) - 1;
  const auto last = std::ranges::lower_bound(first, all.end() - 1, levels.end, {}, level_of);
  const std::span<const Shade> steps(first, last + 1);
  weigh(evidence, steps, channel);
  // Where the samples say nothing, a level stays near what it was, or else near the palette's best guess.
  const Lanes is_kept = lanes_of(kept);
  for (size_t step = 0; step < steps.size(); ++step) {
    const float level = steps[step].levels[channel];
    for (size_t x = 0; x < kTileWidth; ++x) {
      const float from_old =
          std::abs(level - static_cast<float>(evidence.pixels.levels(channel)[x])) / tuning::kOneColour;
      const float from_guess =
          std::abs(level - static_cast<float>(estimate_.pixels.levels(channel)[x])) / 255;
      const float unlike_old =
          from_old * from_old < tuning::kOddsOfAKeptPixel ? from_old * from_old : tuning::kOddsOfAKeptPixel;
      chances_[step][x] *= chance_of(2 * from_guess + is_kept[x] * unlike_old);
    }
  }
  normalise(chances_);
  believe(steps, channel, evidence.measured);
}

uint32_t TileDecoder::graded_pixels(const TileEvidence& evidence) const {
  // One of a gradient's steps is the better guess until a pixel has been seen at a few thresholds.
  if (evidence.witnesses.size() < tuning::kTracesOfASketch) return 0;
  uint32_t graded = 0;
  int colours = 0;
  for (uint32_t left = evidence.measured; left != 0; ++colours) {
    const uint8_t colour = estimate_.pixels.colours()[std::countr_zero(left)];
    const uint32_t pixels = estimate_.pixels.having(colour) & left;
    graded |= palette_.state(colour) == Palette::State::kGraded ? pixels : 0;
    left &= ~pixels;
  }
  // In a picture, the palette fits a tile of several colours only by chance.
  return palette_.is_of_a_picture() && (colours > 2 || graded != 0) ? evidence.measured : graded;
}

void TileDecoder::free_strays(const TileEvidence& evidence) {
  const uint32_t kept = evidence.pixels.having(kFree) & evidence.tile.kept & evidence.measured;
  const uint32_t graded = graded_pixels(evidence);
  Lanes unexplained;
  const float excess = find_excesses(evidence, estimate_.pixels, unexplained);
  // A pixel that contradicts its own samples would do the same to the next ones.
  estimate_.doubts.shaky |= pixels_above(unexplained, 1);
  estimate_.doubts.contested = pixels_above(unexplained, kSurpriseOfAConflict);
  // More than one sample that neither a colour of the palette nor a free level explains is no noise.
  const bool is_beyond_noise = std::popcount(estimate_.doubts.contested) > (is_fast_ ? 2 : 1) ||
                               pixels_above(unexplained, kMostSurprise) != 0;
  estimate_.contradicted = is_beyond_noise ? estimate_.doubts.contested : 0;
  // Pixels that are rechecked are under suspicion already. But a short pixel is suspected just because few
  // samples hit it.
  const bool is_suspect = evidence.tile.is_rechecked && !is_fast_;
  const float least_excess =
      is_suspect ? kSurpriseOfAConflict
                 : tuning::kExcessOfAStrayTile + static_cast<float>(evidence.witnesses.size()) / 4;
  if ((kept | graded) == 0 && excess < least_excess && !is_beyond_noise) return;

  for_each_pixel(pixels_above(unexplained, 1), [&](int x) {
    for (int channel = 0; channel < 3; ++channel) belief_.doubts(channel)[x] = tuning::kAnotherColour;
  });
  for (int round = 0; round < 2; ++round) {
    for (int channel = 0; channel < 3; ++channel) weigh_levels(evidence, channel, kept, {0, 255});
  }
  Lanes left;
  find_excesses(evidence, belief_, left);
  std::array<float, kTileWidth + 2> saved{};
  for (size_t x = 0; x < kTileWidth; ++x) saved[x + 1] = unexplained[x] - left[x];
  for_each_pixel(evidence.measured, [&](int x) {
    Shade shade = belief_.shade(x);
    const bool is_as_kept =
        (kept >> x & 1) != 0 && distance_between(shade, evidence.pixels.shade(x)) < tuning::kRungSpacing;
    const bool fits_better =
        saved[x + 1] > 1 && saved[x] + saved[x + 1] + saved[x + 2] > kSurpriseOfAConflict;
    // Ringing moves a thin stroke's level a little, but not that of a whole run.
    const int distance = palette_.distance_from(estimate_.pixels.colours()[x], shade);
    // And in a tile that fits on the whole, one sample does not prove a colour of its own.
    const bool is_proven =
        is_suspect || saved[x + 1] > kMostSurprise || excess > 3 * tuning::kExcessOfAStrayTile;
    const int step = std::max(distance_between(estimate_.pixels.shade(x - 1), estimate_.pixels.shade(x)),
                              distance_between(estimate_.pixels.shade(x + 1), estimate_.pixels.shade(x)));
    const bool is_far = distance > std::max<double>(tuning::kSmallChange, 3 * sampler_.ripple() * step);
    const bool is_stray =
        fits_better && ((is_far && is_proven) ||
                        (std::min(saved[x], saved[x + 2]) > 1 && (is_far || step < tuning::kAnotherColour)));
    if (fits_better) estimate_.contradicted &= ~(1U << x);
    if (!is_as_kept && !is_stray && (graded >> x & 1) == 0) {
      for (int channel = 0; channel < 3 && fits_better; ++channel)
        estimate_.pixels.doubts(channel)[x] = tuning::kDoubtOfASureLevel;
      return;
    }
    if (is_as_kept) shade.levels = evidence.pixels.shade(x).levels;
    for (int channel = 0; channel < 3; ++channel)
      shade.doubts[channel] = with_a_step(shade.doubts[channel], shade.levels[channel]);
    estimate_.pixels.set(x, kFree, shade);
    estimate_.free |= 1U << x;
  });
}

uint32_t TileDecoder::contradicted_pixels(const TileEvidence& evidence) const {
  TilePixels exact = estimate_.pixels;
  for (int channel = 0; channel < 3; ++channel)
    std::fill_n(exact.doubts(channel), kTileWidth, tuning::kDoubtOfAStep);
  Lanes excesses{};
  for (const TileEvidence::Witness& witness : evidence.witnesses) {
    // A level in the middle of what is possible agrees with each sample of its own channel.
    if (witness.samples.count == 1)
      chance_kernels().misfit(witness.samples, belief_.belief(), exact.belief(), &excesses);
  }
  const uint32_t pixels = pixels_above(excesses, kSurpriseOfAConflict) & estimate_.free;
  return std::popcount(pixels) >= tuning::kFewestFlatPixels ? pixels : 0;
}

void TileDecoder::refine_levels(const TileEvidence& evidence) {
  belief_ = estimate_.pixels;
  Lanes unexplained;
  find_excesses(evidence, estimate_.pixels, unexplained, tuning::kTracesOfASketch);
  const uint32_t strays = pixels_above(unexplained, 1);
  const uint32_t freed =
      (strays | estimate_.doubts.unsure | graded_pixels(evidence)) & evidence.measured & ~estimate_.free;
  const uint32_t kept = estimate_.free & evidence.tile.kept;
  estimate_.free |= freed;
  estimate_.doubts = {};
  for (int channel = 0; channel < 3; ++channel) {
    if ((evidence.tile.news >> channel & 1) == 0 && freed == 0) continue;
    Range levels = strays != 0 || freed != 0 ? Range{0, 255} : Range{};
    for (int x = 0; x < kTileWidth; ++x) {
      const int level = belief_.levels(channel)[x];
      levels = levels.joined(Range{level, level + 1}.grown(3 * belief_.doubts(channel)[x]));
    }
    weigh_levels(evidence, channel, kept, levels);
    for_each_pixel(estimate_.free, [&](int x) {
      uint8_t& level = estimate_.pixels.levels(channel)[x];
      const bool is_as_kept =
          (kept >> x & 1) != 0 && std::abs(level - belief_.levels(channel)[x]) < tuning::kRungSpacing;
      if (!is_as_kept) level = belief_.levels(channel)[x];
      estimate_.pixels.doubts(channel)[x] = with_a_step(belief_.doubts(channel)[x], level);
      estimate_.pixels.colours()[x] = kFree;
    });
  }
  if (strays != 0) estimate_.contradicted = contradicted_pixels(evidence);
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
