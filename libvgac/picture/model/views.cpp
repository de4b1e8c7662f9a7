#include "libvgac/picture/model/views.hpp"

#include <cmath>
#include <ranges>

#include "libvgac/picture/tuning.hpp"
#include "libvgac/pixels/kernels.hpp"

namespace vgac {

Views::Views(const FrontEnd& front_end, const Thresholds& thresholds)
    : front_end_(front_end), thresholds_(thresholds) {
  const double reach = thresholds.highest() - thresholds.lowest();
  const int gaps = std::clamp(static_cast<int>(std::lround(reach / tuning::kRungSpacing)), 1, kMostRungs - 1);
  for (int rung = 0; rung <= gaps; ++rung) {
    const uint8_t bias = thresholds.bias_near(thresholds.lowest() + reach * rung / gaps);
    if (biases_.empty() || biases_.back() != bias) biases_.push_back(bias);
  }
}

std::optional<int> Views::number_of(View view) const {
  const auto rung = std::ranges::find(biases_, view.step);
  const auto* packing = std::ranges::find(kOneBitPackings, view.packing);
  if (rung == biases_.end() || packing == kOneBitPackings.end()) return std::nullopt;
  return (rung - biases_.begin()) * kPackings + (packing - kOneBitPackings.begin());
}

int Views::rung_near(double level) const {
  return std::ranges::min(std::views::iota(0, rungs()), {},
                          [&](int rung) { return std::abs(thresholds_.level_at(biases_[rung]) - level); });
}

bool Views::is_plain(View view) const {
  return view.packing == Packing::kOr &&
         (view == (*this)[plain()] || thresholds_.level_at(view.step) < tuning::kRoughlyRight);
}

int Views::plain() const {
  return number_of({Packing::kOr, biases_[rung_near(tuning::kPlainThreshold)]}).value_or(0);
}

float Views::threshold(int channel, int bias) const {
  return static_cast<float>(thresholds_.is_fixed() ? thresholds_.level_at(bias)
                                                   : front_end_.channels[channel].curve.level_at(bias));
}

int Views::bias_for(int channel, double level) const {
  const auto [least, most] = std::minmax(biases_.front(), biases_.back());
  return std::clamp<int>(static_cast<int>(std::lround(front_end_.channels[channel].curve.bias_for(level))),
                         least, most);
}

float Views::noise() const {
  // A scan measures each channel's noise only roughly, and the three have much the same.
  const auto& [red, green, blue] = front_end_.channels;
  const double median =
      std::clamp(red.noise, std::min(green.noise, blue.noise), std::max(green.noise, blue.noise));
  return std::max(static_cast<float>(median), tuning::kUsualNoise);
}

Samples Views::samples_in(View view) const {
  Samples samples{.count = 0, .needs_all = view.packing == Packing::kAnd};
  for (int channel = 0; channel < 3; ++channel) {
    if ((view.channel_bits() & kChannelBits[channel]) != 0)
      samples.comparators[samples.count++] = {channel, nullptr, threshold(channel, view.step), noise()};
  }
  return samples;
}

float flat_margin(const Samples& samples, const Shade& shade) {
  float margin = samples.needs_all ? INFINITY : -INFINITY;
  for (const auto& [channel, mix, threshold, noise] : samples.in_use()) {
    const float one = (static_cast<float>(shade.levels[channel]) - threshold) /
                      (noise + static_cast<float>(shade.doubts[channel]));
    margin = samples.needs_all ? std::min(margin, one) : std::max(margin, one);
  }
  return margin;
}

}  // namespace vgac
