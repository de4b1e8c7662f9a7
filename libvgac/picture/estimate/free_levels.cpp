// The part of the tile decoder for pixels that no colour of the palette explains. Each of their channels is
// tried at every level.
#include <cmath>

#include "libvgac/picture/estimate/lanes.hpp"
#include "libvgac/picture/estimate/tile_decoder.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// A level is tried only in the middle of each step, and may lie anywhere in it. The steps at the ends are
/// tried at black and at white, and are the widest.
uint8_t with_a_step(float doubt, uint8_t level) {
  const bool is_at_an_end = std::min<int>(level, 255 - level) < tuning::kRungSpacing;
  const float step = is_at_an_end ? tuning::kDoubtOfAnEndStep : tuning::kDoubtOfAStep;
  return static_cast<uint8_t>(std::sqrt(doubt * doubt + step * step));
}

}  // namespace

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

}  // namespace vgac
