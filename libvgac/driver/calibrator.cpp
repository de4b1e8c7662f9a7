#include "libvgac/driver/calibrator.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libvgac/capture/bias_probe.hpp"
#include "libvgac/capture/black_probe.hpp"
#include "libvgac/capture/level_scan.hpp"
#include "libvgac/signal/thresholds.hpp"

namespace vgac {

void Calibrator::start_from_black() {
  BoardProfile& profile = connection_.profile;
  const std::optional<BlackEdge> black = find_black(unit_, profile.build);
  if (!black) return;
  // Until a scan shows the scale, dim text is taken to be several times as far from black as the noise
  // reaches.
  const double sign = black->direction == BiasDirection::kRising ? 1 : -1;
  const double steps_to_dim = std::max(12, 5 * std::abs(black->dark - black->half_lit));
  FrontEnd front_end = profile.front_end();
  for (FrontEnd::Channel& channel : front_end.channels) {
    for (size_t level = 0; level < kTextLevels.size(); ++level)
      channel.curve.bias_at[level] = black->half_lit + sign * steps_to_dim * static_cast<double>(level);
    channel.noise = kTextLevels[1] / 13.0;
  }
  front_end.scale = FrontEnd::Scale::kGuessed;
  front_end.reaches_black = true;
  front_end.noise_measured = false;
  profile.set_front_end(front_end, black->direction);
  connection_.direction_checked = true;
  connection_.levels_scanned = false;
  decisions_.note("black is half lit at BIAS {}, and dark from {}", black->half_lit, black->dark);
}

void Calibrator::clear_black() {
  const BoardProfile& profile = connection_.profile;
  if (profile.bias.direction == BiasDirection::kNone) return;
  if (blanking_is_lit(unit_, profile.build, Thresholds(profile.front_end(), std::nullopt).lowest_bias()))
    start_from_black();
}

bool Calibrator::black_is_due(const Strategy& strategy, Instant now) const {
  return connection_.profile.front_end().reaches_black && now >= next_black_check_ &&
         strategy.large_changes() != large_changes_at_black_check_;
}

void Calibrator::check_black(const Strategy& strategy) {
  BoardProfile& profile = connection_.profile;
  const FrontEnd followed = follow_black(unit_, profile.build, profile.front_end());
  if (followed != profile.front_end())
    decisions_.note("black has moved, to BIAS {:.1f}, {:.1f} and {:.1f}",
                    followed.channels[0].curve.bias_at[0], followed.channels[1].curve.bias_at[0],
                    followed.channels[2].curve.bias_at[0]);
  profile.set_front_end(followed, profile.bias.direction);
  large_changes_at_black_check_ = strategy.large_changes();
  next_black_check_ = connection_.link.clock().now() + 2s;
}

bool Calibrator::is_due(const Strategy& strategy, bool has_colours, Instant now) const {
  if (black_is_due(strategy, now)) return true;
  const bool may_scan = has_colours || connection_.profile.front_end().scale == FrontEnd::Scale::kGuessed;
  if (now < next_try_ || (connection_.direction_checked && (connection_.levels_scanned || !may_scan)))
    return false;
  // A screen that could not answer is not asked again until it has changed, and then ever less often.
  return changes_at_try_ != strategy.changes() || (found_content_ && pause_ <= 2s);
}

void Calibrator::check_direction(const Geometry& geometry, const Frame& shown) {
  BoardProfile& profile = connection_.profile;
  BiasProbe probe(unit_, geometry, shown, profile.buffer_bytes);
  const BiasDirection direction = probe.direction();
  found_content_ = probe.found_content();
  busiest_line_ = probe.busiest_line();
  decisions_.note("the direction of BIAS is {}", name_of(direction));
  if (direction == BiasDirection::kUnknown) return;
  if (const auto settle = direction == BiasDirection::kNone ? 0ms : probe.settle()) {
    // That probe can stop short of a slow tail, so a longer time that a scan has found stands until the next
    // scan.
    profile.settle =
        profile.front_end().noise_measured ? std::max(*settle, profile.settle.value_or(0ms)) : *settle;
    connection_.settle_checked = true;
  }
  connection_.levels_scanned = direction == BiasDirection::kNone;
  const bool is_as_assumed =
      direction == profile.bias.direction ||
      (direction == BiasDirection::kRising && profile.bias.direction == BiasDirection::kUnknown);
  profile.set_front_end(is_as_assumed ? profile.front_end() : FrontEnd::usual_for(direction), direction);
  // This is set after the probes, so that they run again if a fault or a change of mode has broken one off.
  connection_.direction_checked = true;
  if (is_as_assumed || direction == BiasDirection::kNone) return;
  // The picture so far was measured with BIAS taken to work the other way round. It cannot show where the
  // levels are, so they are scanned first.
  start_from_black();
  scan(geometry, shown);
}

void Calibrator::scan(const Geometry& geometry, const Frame& shown) {
  BoardProfile& profile = connection_.profile;
  Range rows = rows_to_scan(shown, geometry, profile.buffer_bytes);
  constexpr int kRowsAround = 4;
  const int busiest_row = busiest_line_ - geometry.first_line;
  if (rows.empty() && busiest_line_ > 0)
    rows = Range{busiest_row, busiest_row + 1}.grown(kRowsAround).within({0, geometry.height});
  found_content_ = !rows.empty();
  if (rows.empty()) return;
  // The channels' offsets put their blacks to both sides of the common one.
  constexpr double kBelowBlack = -30;
  if (profile.front_end().reaches_black)
    profile.set_front_end(follow_black(unit_, profile.build, profile.front_end()), profile.bias.direction);
  const ThresholdCurve common = profile.front_end().common_curve();
  double lowest_black = 0;
  for (const FrontEnd::Channel& channel : profile.front_end().channels)
    lowest_black = std::min(lowest_black, common.level_at(channel.curve.bias_at[0]));
  const double lowest = std::clamp(common.bias_for(lowest_black + kBelowBlack), 0.0, 255.0);
  const int end = profile.bias.direction == BiasDirection::kFalling ? 255 : 0;
  auto found =
      scan_levels(unit_, geometry, rows, profile.front_end().reaches_black ? static_cast<int>(lowest) : end,
                  profile.bias.direction, profile.buffer_bytes);
  if (!found) return;
  // A black at the very end of BIAS is too faint for the scan, but the blanking has shown it before.
  for (LevelsSeen::Channel& channel : found->seen.channels) {
    if (profile.front_end().reaches_black && !channel.black) channel.black = end;
  }
  FrontEnd front_end = tie_scale(profile.front_end(), found->seen);
  // The picture has no thresholds above white. So on a wrong scale it shows two levels as one, and the rows
  // that were chosen from it may lack the brighter.
  constexpr double kBeyondWhite = 300;
  const double beyond_white = front_end.common_curve().bias_for(kBeyondWhite);
  if (beyond_white >= 0 && beyond_white <= 255 &&
      is_any_area_lit(unit_, geometry, static_cast<uint8_t>(beyond_white), profile.buffer_bytes)) {
    for (LevelsSeen::Channel& channel : found->seen.channels) channel.still_lit_at = beyond_white;
    front_end = tie_scale(front_end, found->seen);
  }
  std::optional<double> any_noise;
  for (const std::optional<double>& noise : found->noise) any_noise = std::max(any_noise, noise);
  for (size_t index = 0; index < 3 && any_noise; ++index) {
    FrontEnd::Channel& channel = front_end.channels[index];
    const double levels_a_step =
        kTextLevels[1] / std::abs(channel.curve.bias_at[2] - channel.curve.bias_at[1]);
    // Noise that is narrower than the scan's steps can pass unseen.
    constexpr double kLeastNoise = 1.5;
    channel.noise = std::clamp(found->noise[index].value_or(*any_noise) * levels_a_step, kLeastNoise, 20.0);
    decisions_.note(
        "channel {} flips at BIAS {:.1f}, has the text levels at {:.1f}, and noise of {:.1f} levels", index,
        fmt::join(found->seen.channels[index].flips, ", "), fmt::join(channel.curve.bias_at, ", "),
        channel.noise);
  }
  // On a bent circuit the noise around black spans more steps of BIAS than that around the lit levels. If it
  // lit the lowest threshold, the calibration would begin again without end.
  const auto lights_black = [&] {
    return blanking_is_lit(unit_, profile.build, Thresholds(front_end, std::nullopt).lowest_bias());
  };
  for (int tries = 0; tries < 4 && front_end.reaches_black && lights_black(); ++tries) {
    for (FrontEnd::Channel& channel : front_end.channels) channel.noise *= 1.6;
  }
  front_end.noise_measured |= any_noise.has_value();
  profile.set_front_end(front_end, profile.bias.direction);
  if (found->settle) profile.settle = found->settle;
  connection_.levels_scanned = any_noise.has_value();
  // Another try at the same screen would find no more, and a screen that has changed a little probably not
  // either.
  found_content_ = false;
  pause_ = std::max<Duration>(pause_, 4s);
  decisions_.note("the scale is {}, and the threshold settles in {:.1f} ms", name_of(front_end.scale),
                  to_milliseconds(profile.settle.value_or(BoardProfile::kSlowestSettle)));
}

void Calibrator::run(const Geometry& geometry, const Strategy& strategy) {
  if (black_is_due(strategy, connection_.link.clock().now())) {
    check_black(strategy);
    return;
  }
  const bool knew_direction = connection_.direction_checked;
  knew_direction ? scan(geometry, strategy.frame()) : check_direction(geometry, strategy.frame());
  if (!knew_direction && connection_.direction_checked) return;
  changes_at_try_ = strategy.changes();
  pause_ = std::min<Duration>(2 * pause_, 60s);
  next_try_ = connection_.link.clock().now() + pause_;
}

}  // namespace vgac
