#include "libvgac/board/profile.hpp"

#include <tuple>

namespace vgac {
namespace {

FrontEnd front_end_with(const BiasCurve& line) {
  FrontEnd front_end = FrontEnd::usual_for(line.direction);
  for (size_t level = 0; level < kTextLevels.size() && line.slope != 0; ++level) {
    for (FrontEnd::Channel& channel : front_end.channels)
      channel.curve.bias_at[level] = (kTextLevels[level] - line.at_zero) / line.slope;
  }
  return front_end;
}

}  // namespace

BiasCurve BiasCurve::usual_for(BiasDirection direction) {
  if (direction == BiasDirection::kFalling) return {direction, 150, -0.5};
  if (direction == BiasDirection::kNone) return {direction, 100, 0};
  return {direction};
}

FrontEnd BoardProfile::front_end() const {
  return measured_front_end ? *measured_front_end : front_end_with(bias);
}

void BoardProfile::set_front_end(const FrontEnd& measured, BiasDirection direction) {
  measured_front_end = measured;
  bias = BiasCurve::usual_for(direction);
  if (direction == BiasDirection::kNone ||
      measured.common_curve() == FrontEnd::usual_for(direction).common_curve())
    return;
  const ThresholdCurve curve = measured.common_curve();
  bias.slope = kTextLevels[1] / (curve.bias_at[2] - curve.bias_at[1]);
  bias.at_zero = kTextLevels[1] - bias.slope * curve.bias_at[1];
}

bool BoardProfile::same_board_as(const BoardProfile& other) const {
  const auto marks = [](const BoardProfile& profile) {
    return std::tie(profile.fpga_version, profile.build, profile.buffer_bytes, profile.has_relays,
                    profile.dialect.byte_order, profile.short_ending);
  };
  return marks(*this) == marks(other);
}

}  // namespace vgac
