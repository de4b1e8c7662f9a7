#include "libvgac/signal/thresholds.hpp"

#include <algorithm>
#include <cmath>

namespace vgac {
namespace {

constexpr double kSpacing = kTextLevels[1];
/// White itself would be lit only by chance at a higher threshold.
constexpr double kHighestThreshold = 249;

/// How far from a threshold a level must be for noise to carry it across less than once in a thousand
/// samples.
double margin_for(double noise) { return std::max(4.0, 3.1 * noise); }

}  // namespace

Thresholds::Thresholds(const FrontEnd& front_end, std::optional<uint8_t> fixed_bias)
    : curve_(front_end.common_curve()),
      fixed_bias_(fixed_bias),
      lowest_(curve_.reach().first),
      highest_(std::min(curve_.reach().second, kHighestThreshold)),
      // Noise that has not been measured yet may be a poor board's.
      look_margin_(1.5 + margin_for(front_end.noise_measured ? front_end.worst_noise() : 3)) {
  // Black must stay dark on every channel, or nothing would ever be at rest.
  for (const FrontEnd::Channel& channel : front_end.channels) {
    const double black = curve_.level_at(channel.curve.bias_at[0]);
    lowest_ = std::max(lowest_, std::min(black + std::max(14.0, 4.5 * channel.noise), kSpacing / 2));
  }
  highest_ = std::max(highest_, lowest_);
}

uint8_t Thresholds::bias_near(double level) const {
  if (fixed_bias_) return *fixed_bias_;
  return static_cast<uint8_t>(
      std::clamp(std::round(curve_.bias_for(std::clamp(level, lowest_, highest_))), 0.0, 255.0));
}

uint8_t Thresholds::bias_between(int zone) const { return bias_near((zone + 0.5) * kSpacing); }

uint8_t Thresholds::look_bias(int zone) const {
  // Any higher, and noise would darken dim text.
  constexpr double kMostMargin = 22;
  return bias_near(level_at(bias_between(zone)) + std::min(look_margin_, kMostMargin));
}

int Thresholds::output_levels() const {
  constexpr double kLowestWorthCounting = 32;
  const double range = highest_ - std::max(lowest_, kLowestWorthCounting);
  return fixed_bias_ ? 2 : std::clamp(2 + static_cast<int>(range / 14), 2, 16);
}

}  // namespace vgac
