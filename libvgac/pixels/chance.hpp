// The one model of a sample. What a comparator sees is its pixel's level, mixed with the neighbours' as far
// as the edges between them are still under way. How far that lies above the threshold, in standard
// deviations of all that is in doubt, is the sample's *margin*, and the margin gives the chance that the
// sample is lit. Chances are kept as *surprise*, their negative logarithm in nats, so that evidence adds up.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

namespace vgac {

/// Rows are worked on in *tiles* of this many pixels, so that a set of a tile's pixels is one word.
constexpr int kTileWidth = 32;
constexpr uint32_t kWholeTile = ~0U;
/// One number for each pixel of a tile.
using Lanes = std::array<float, kTileWidth>;

/// This parabola follows the normal distribution to a margin of two, and is more forgiving beyond it, as real
/// noise is.
constexpr float kSafeMargin = 1.8F;
constexpr float kSurpriseOfAMargin = 0.22F;
/// About one sample in e^9 is wrong for no reason that we know, so none is proof by itself.
constexpr float kMostSurprise = 9;
/// Noise alone often gives a sample this much surprise. What it has beyond that is its *excess*.
constexpr float kUsualSurprise = 2.5F;
/// A sample with more than this is a *conflict*.
constexpr float kSurpriseOfAConflict = 4.5F;

/// Of a lit sample. For a dark one, turn the margin's sign.
constexpr float surprise_of(float margin) {
  const float shortfall = std::max(kSafeMargin - margin, 0.0F);
  return std::min(kSurpriseOfAMargin * shortfall * shortfall, kMostSurprise);
}

/// How much of each step between two pixels is in a tile's samples, of which each pixel has one.
struct Mix {
  static constexpr float kShareUnit = 0.01F;
  static constexpr float kDoubtUnit = 0.005F;
  using Steps = std::array<int8_t, kTileWidth>;

  /// The shares of the steps to the neighbours, and of the steps from those to the next.
  Steps far_left, left, right, far_right;
  /// Their standard deviations. That on the far right is too small to count.
  Steps far_doubt, left_doubt, right_doubt;
};

/// A colour's level in each channel, and the standard deviation of each, which is its *doubt*.
struct Shade {
  bool operator==(const Shade&) const = default;

  std::array<uint8_t, 3> levels{};
  std::array<uint8_t, 3> doubts{};
};

/// The same for a tile's pixels, from its first on. Two more are read on either side.
struct Belief {
  std::array<const uint8_t*, 3> levels;
  std::array<const uint8_t*, 3> doubts;
};

/// One bit for each pixel of a tile, and how it came about.
struct Samples {
  struct Comparator {
    int channel = 0;
    const Mix* mix = nullptr;
    /// In levels.
    float threshold = 0;
    float noise = 0;
  };

  [[nodiscard]] std::span<const Comparator> in_use() const { return std::span(comparators).first(count); }

  /// One, or all three.
  std::array<Comparator, 3> comparators;
  size_t count = 1;
  /// The bit is their AND, and not their OR.
  bool needs_all = false;
  uint32_t lit = 0;
  /// The pixels whose samples count. The others surprise nobody.
  uint32_t counted = kWholeTile;
};

struct Misfit {
  float surprise = 0;
  float excess = 0;
  uint32_t conflicts = 0;
  /// The samples that have any excess.
  uint32_t misses = 0;
};

/// Sums are taken in this unit, so that the width of a processor's vectors does not change them.
constexpr float kSurpriseUnit = 1.0F / 64;

struct ChanceKernels {
  /// How badly the samples fit pixels that are as `own` says, between neighbours that are as `around` says.
  /// Adds each pixel's excess to `excesses`, unless that is null.
  Misfit (*misfit)(const Samples& samples, const Belief& around, const Belief& own, Lanes* excesses);
  /// For each shade, adds the surprise that each sample would be if its own pixel had that shade. Only
  /// `channel` is taken from the shades, or all three if it is negative.
  void (*score)(const Samples& samples, const Belief& around, std::span<const Shade> shades, int channel,
                Lanes* surprises);
  /// The pixels of a tile that have this value.
  uint32_t (*equal_to)(const uint8_t* values, uint8_t value);
};

/// For the best instruction set that this processor has.
const ChanceKernels& chance_kernels();
/// What those must equal, but for rounding.
const ChanceKernels& plain_chance_kernels();

}  // namespace vgac
