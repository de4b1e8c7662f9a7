#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "libvgac/capture/view.hpp"
#include "libvgac/pixels/chance.hpp"
#include "libvgac/signal/thresholds.hpp"

namespace vgac {

/// The single channels come first, in their order.
constexpr std::array kOneBitPackings = {Packing::kRed, Packing::kGreen, Packing::kBlue, Packing::kOr,
                                        Packing::kAnd};
constexpr int kPackings = kOneBitPackings.size();
constexpr int kMostRungs = 16;
constexpr int kMostViews = kMostRungs * kPackings;
using ViewSet = std::bitset<kMostViews>;
template <typename Value>
using ByView = std::array<Value, kMostViews>;

/// The one-bit views in which the screen is measured, by number. Their thresholds are evenly spread *rungs*.
class Views {
 public:
  /// `front_end` must outlive it. If that changes, the rungs keep their BIAS and stand for other levels.
  Views(const FrontEnd& front_end, const Thresholds& thresholds);

  [[nodiscard]] int rungs() const { return static_cast<int>(biases_.size()); }
  [[nodiscard]] int count() const { return rungs() * kPackings; }
  [[nodiscard]] View operator[](int number) const {
    return {kOneBitPackings[number % kPackings], biases_[number / kPackings]};
  }
  [[nodiscard]] static int of_channel(int rung, int channel) { return rung * kPackings + channel; }
  /// A bit for each channel that a view depends on.
  [[nodiscard]] static uint8_t channels_of(int number) {
    return number % kPackings < 3 ? 1 << number % kPackings : 7;
  }
  [[nodiscard]] View in_colour(int rung) const { return {Packing::kTwoPerByte, biases_[rung]}; }
  /// Empty for a threshold between the rungs.
  [[nodiscard]] std::optional<int> number_of(View view) const;
  [[nodiscard]] int rung_near(double level) const;
  /// A *plain* view finds any channel above a low threshold, so that only black is dark in it.
  [[nodiscard]] bool is_plain(View view) const;
  /// The one for a screen of which nothing is known.
  [[nodiscard]] int plain() const;

  /// In this channel's own levels.
  [[nodiscard]] float threshold(int channel, int bias) const;
  [[nodiscard]] float rung_level(int channel, int rung) const { return threshold(channel, biases_[rung]); }
  [[nodiscard]] float lowest(int channel) const { return rung_level(channel, 0); }
  [[nodiscard]] float highest(int channel) const { return rung_level(channel, rungs() - 1); }
  /// The BIAS within the rungs' reach that comes nearest to this level.
  [[nodiscard]] int bias_for(int channel, double level) const;
  [[nodiscard]] float noise() const;
  /// Samples in this view, with all but their mixes and their bits.
  [[nodiscard]] Samples samples_in(View view) const;

 private:
  const FrontEnd& front_end_;
  Thresholds thresholds_;
  std::vector<uint8_t> biases_;
};

/// The margin of samples in a flat area of this shade.
float flat_margin(const Samples& samples, const Shade& shade);

}  // namespace vgac
