#include "libvgac/board/front_end.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vgac {
namespace {

constexpr double kLevelsApart = kTextLevels[1];
/// A cable's echo and an amplifier's slow tail both last about this long.
constexpr double kTailNs = 22;

}  // namespace

double ThresholdCurve::level_at(double bias) const {
  const auto share_of = [&](size_t part) {
    return (bias - bias_at[part]) / (bias_at[part + 1] - bias_at[part]);
  };
  size_t part = 0;
  while (part + 2 < bias_at.size() && share_of(part) > 1) ++part;
  return (static_cast<double>(part) + share_of(part)) * kLevelsApart;
}

double ThresholdCurve::bias_for(double level) const {
  const auto part = static_cast<size_t>(std::clamp(level / kLevelsApart, 0.0, 2.0));
  return std::lerp(bias_at[part], bias_at[part + 1], level / kLevelsApart - static_cast<double>(part));
}

ThresholdCurve ThresholdCurve::with_black_at(double level) const {
  ThresholdCurve moved;
  std::ranges::transform(kTextLevels, moved.bias_at.begin(),
                         [&](double text) { return bias_for(level + text); });
  return moved;
}

FrontEnd FrontEnd::usual_for(BiasDirection direction) {
  const auto [at_zero, slope] =
      direction == BiasDirection::kFalling ? std::pair(150.0, -0.5) : std::pair(32.0, 0.8);
  FrontEnd usual;
  for (Channel& channel : usual.channels)
    std::ranges::transform(kTextLevels, channel.curve.bias_at.begin(),
                           [&](double level) { return (level - at_zero) / slope; });
  return usual;
}

ThresholdCurve FrontEnd::common_curve() const {
  ThresholdCurve mean;
  for (size_t level = 0; level < mean.bias_at.size(); ++level) {
    for (const Channel& channel : channels) mean.bias_at[level] += channel.curve.bias_at[level] / 3;
  }
  constexpr double kHighestBlack = 16;
  double excess = 0;
  for (const Channel& channel : channels)
    excess = std::max(excess, mean.level_at(channel.curve.bias_at[0]) - kHighestBlack);
  return excess > 0 ? mean.with_black_at(excess) : mean;
}

double FrontEnd::worst_noise() const { return std::ranges::max(channels, {}, &Channel::noise).noise; }

double FrontEnd::widest_skew_ns() const {
  return std::max(
      {std::abs(channels[0].skew_ns), std::abs(channels[1].skew_ns), std::abs(channels[2].skew_ns)});
}

double FrontEnd::step_response(double nanoseconds) const {
  const double edge = std::erfc(-nanoseconds / edge_spread_ns() / std::numbers::sqrt2) / 2;
  return edge * (1 - tail * std::exp(-std::max(nanoseconds, 0.0) / kTailNs));
}

}  // namespace vgac
