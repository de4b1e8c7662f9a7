#include "libvgac/driver/survey_pace.hpp"

#include <utility>

namespace vgac {

namespace {

/// The plain view shows all that is lit, but its threshold suits only text on black.
bool is_plain_clear(const Strategy& strategy, const Thresholds& thresholds) {
  const auto [packing, bias] = strategy.clearest_view();
  return packing == Packing::kOr &&
         std::abs(thresholds.level_at(bias) - thresholds.level_at(thresholds.look_bias())) <
             kTextLevels[1] / 4.0;
}

}  // namespace

void SurveyPace::begin_round(Surveyor& surveyor, const Strategy& strategy, const Thresholds& thresholds) {
  const bool distrusts_plain = !is_plain_clear(strategy, thresholds);
  const bool is_a_check = distrusts_plain && wants_a_check(surveyor);
  has_checked_ |= is_a_check;
  const bool whole = !is_a_check && rounds_++ % 2 == 1;
  const std::pair plain{Packing::kOr, thresholds.look_bias()};
  std::pair view = whole ? plain : strategy.clearest_view();
  // The strategy may not know a better view yet, and the plain one shows no edges on a bright screen.
  if (!whole && view == plain && surveyor.map().is_bright())
    view = {Packing::kGreen, thresholds.look_bias(1)};
  surveyor.begin_round({.packing = view.first,
                        .bias = view.second,
                        .whole = view == plain,
                        .still = strategy.changes() == changes_at_round_[1],
                        .distrusts_whole_views = distrusts_plain,
                        .is_a_check = is_a_check});
  if (is_a_check) return;
  rounds_in_motion_ = strategy.large_changes() != large_changes_at_round_[0] ? rounds_in_motion_ + 1 : 0;
  changes_at_round_ = {changes_at_round_[1], strategy.changes()};
  large_changes_at_round_ = {large_changes_at_round_[1], strategy.large_changes()};
}

std::optional<Strip> SurveyPace::next(Surveyor& surveyor, const Forecast& forecast, const Strategy& strategy,
                                      const Geometry& geometry, const FrontEnd& front_end, bool in_a_run) {
  constexpr Duration kMostCredit = 100ms;
  // Two rounds, one in each view, must have begun since a change before it counts as surveyed.
  const bool in_doubt = geometry.provisional && (strategy.changes() != changes_at_round_[0] || rounds_ < 4);
  const bool repainted = strategy.large_changes() != large_changes_at_round_[0];
  // A picture that never stands still may never settle the doubt, so it is surveyed ever less.
  const double urgent_share = (geometry.measured ? 0.15 : 0.5) / std::max(1, rounds_in_motion_ - 1);
  const double share = std::max(in_doubt ? urgent_share : 0, settled_share_ * (repainted ? 2 : 1));
  credit_ = std::min(kMostCredit,
                     credit_ + std::chrono::duration_cast<Duration>((forecast.now - credited_at_) * share));
  credited_at_ = forecast.now;
  if (strategy.is_hurried()) return std::nullopt;
  // A survey that has trusted the plain view may have the pixels in the wrong place, or may have taken a
  // flickering paper for finer pixels. So such a round is given up, and the first one is checked at once.
  const Thresholds thresholds(front_end, std::nullopt);
  const bool is_misled = surveyor.in_round() && !surveyor.round().distrusts_whole_views;
  if (!in_a_run && (is_misled || wants_a_check(surveyor)) && !is_plain_clear(strategy, thresholds))
    begin_round(surveyor, strategy, thresholds);
  if (surveyor.in_round() && surveyor.round().is_a_check) return surveyor.next(forecast);
  // Its strips come in runs, which saves changes of setting.
  if (credit_ < (in_a_run ? 0ms : 10ms)) return std::nullopt;
  if (!surveyor.in_round()) begin_round(surveyor, strategy, thresholds);
  const std::optional<Strip> strip = surveyor.next(forecast);
  if (strip) credit_ -= forecast.cost(*strip);
  return strip;
}

}  // namespace vgac
