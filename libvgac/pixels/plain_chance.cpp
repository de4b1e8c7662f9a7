#include <cmath>

#include "libvgac/pixels/chance.hpp"

namespace vgac {
namespace {

float margin_of(const Samples::Comparator& comparator, const Belief& around, int x, const Shade& own) {
  const auto level = [&](int aside) -> float {
    return aside == 0 ? own.levels[comparator.channel] : around.levels[comparator.channel][x + aside];
  };
  const auto doubt = [&](int aside) -> float {
    return aside == 0 ? own.doubts[comparator.channel] : around.doubts[comparator.channel][x + aside];
  };
  const auto share = [&](const Mix::Steps& steps) { return static_cast<float>(steps[x]) * Mix::kShareUnit; };
  const auto spread = [&](const Mix::Steps& steps, float step) {
    return static_cast<float>(steps[x]) * Mix::kDoubtUnit * std::abs(step);
  };
  const Mix& mix = *comparator.mix;
  const float signal = level(0) + share(mix.far_left) * (level(-2) - level(-1)) +
                       share(mix.left) * (level(-1) - level(0)) + share(mix.right) * (level(1) - level(0)) +
                       share(mix.far_right) * (level(2) - level(1));
  const float of_levels = std::abs(share(mix.left)) * doubt(-1) + std::abs(share(mix.right)) * doubt(1) +
                          std::abs(1 - share(mix.left) - share(mix.right)) * doubt(0);
  const float of_edges = spread(mix.far_doubt, level(-2) - level(-1)) +
                         spread(mix.left_doubt, level(-1) - level(0)) +
                         spread(mix.right_doubt, level(1) - level(0));
  return (signal - comparator.threshold) / (comparator.noise + of_levels + of_edges);
}

float surprise_at(const Samples& samples, const Belief& around, int x, const Shade& own) {
  if ((samples.counted >> x & 1) == 0) return 0;
  float margin = samples.needs_all ? INFINITY : -INFINITY;
  for (const Samples::Comparator& comparator : samples.in_use()) {
    const float one = margin_of(comparator, around, x, own);
    margin = samples.needs_all ? std::min(margin, one) : std::max(margin, one);
  }
  return surprise_of((samples.lit >> x & 1) != 0 ? margin : -margin);
}

Shade shade_at(const Belief& belief, int x) {
  return {{belief.levels[0][x], belief.levels[1][x], belief.levels[2][x]},
          {belief.doubts[0][x], belief.doubts[1][x], belief.doubts[2][x]}};
}

Misfit misfit(const Samples& samples, const Belief& around, const Belief& own, Lanes* excesses) {
  const auto in_units = [](float value) { return std::floor(value / kSurpriseUnit) * kSurpriseUnit; };
  Misfit found;
  for (int x = 0; x < kTileWidth; ++x) {
    const float surprise = surprise_at(samples, around, x, shade_at(own, x));
    const float excess = std::max(surprise - kUsualSurprise, 0.0F);
    found.surprise += in_units(surprise);
    found.excess += in_units(excess);
    found.conflicts |= (surprise > kSurpriseOfAConflict ? 1U : 0U) << x;
    found.misses |= (surprise > kUsualSurprise ? 1U : 0U) << x;
    if (excesses != nullptr) (*excesses)[x] += excess;
  }
  return found;
}

void score(const Samples& samples, const Belief& around, std::span<const Shade> shades, int channel,
           Lanes* surprises) {
  for (size_t index = 0; index < shades.size(); ++index) {
    for (int x = 0; x < kTileWidth; ++x) {
      Shade own = channel < 0 ? shades[index] : shade_at(around, x);
      if (channel >= 0) {
        own.levels[channel] = shades[index].levels[channel];
        own.doubts[channel] = shades[index].doubts[channel];
      }
      surprises[index][x] += surprise_at(samples, around, x, own);
    }
  }
}

uint32_t equal_to(const uint8_t* values, uint8_t value) {
  uint32_t found = 0;
  for (int x = 0; x < kTileWidth; ++x) found |= (values[x] == value ? 1U : 0U) << x;
  return found;
}

}  // namespace

const ChanceKernels& plain_chance_kernels() {
  static constexpr ChanceKernels kKernels{misfit, score, equal_to};
  return kKernels;
}

}  // namespace vgac
