#pragma once

#include <optional>

#include "libvgac/board/front_end.hpp"

namespace vgac {

/// The thresholds that BIAS can usefully set, as levels by the three channels' common curve.
class Thresholds {
 public:
  /// With `fixed_bias` there is only one, which counts as lying midway between black and white.
  Thresholds(const FrontEnd& front_end, std::optional<uint8_t> fixed_bias);

  [[nodiscard]] bool is_fixed() const { return fixed_bias_.has_value(); }
  /// Midway between the text levels `zone` and `zone + 1`.
  [[nodiscard]] uint8_t bias_between(int zone) const;
  /// A little higher than that, where a bright edge spreads less.
  [[nodiscard]] uint8_t look_bias(int zone = 0) const;
  /// As near to this level as the thresholds in use go.
  [[nodiscard]] uint8_t bias_near(double level) const;
  [[nodiscard]] uint8_t lowest_bias() const { return bias_near(0); }
  [[nodiscard]] double level_at(int bias) const { return fixed_bias_ ? 127.5 : curve_.level_at(bias); }
  [[nodiscard]] const ThresholdCurve& curve() const { return curve_; }
  /// The lowest and the highest threshold in use. Levels beyond them read as 0 and as 255.
  [[nodiscard]] double lowest() const { return lowest_; }
  [[nodiscard]] double highest() const { return highest_; }
  /// Levels that a channel can show, at most 16.
  [[nodiscard]] int output_levels() const;

 private:
  ThresholdCurve curve_;
  std::optional<uint8_t> fixed_bias_;
  double lowest_;
  double highest_;
  double look_margin_;
};

}  // namespace vgac
