#include "libvgac/driver/survey_pace.hpp"

#include "libvgac/signal/thresholds.hpp"

namespace vgac {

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
  // Its strips come in runs, which saves changes of setting, and it lets a change be shown first.
  if (strategy.is_hurried() || credit_ < (in_a_run ? 0ms : 10ms)) return std::nullopt;
  if (!surveyor.in_round()) {
    const bool whole = rounds_++ % 2 == 1;
    const Thresholds thresholds(front_end, std::nullopt);
    const std::pair plain{Packing::kOr, thresholds.look_bias()};
    std::pair view = whole ? plain : strategy.clearest_view();
    // The strategy may not know a better view yet, and the plain one shows no edges on a bright screen.
    if (!whole && view == plain && surveyor.map().is_bright())
      view = {Packing::kGreen, thresholds.look_bias(1)};
    const auto [clearest_packing, clearest_bias] = strategy.clearest_view();
    const bool is_plain_clear =
        clearest_packing == plain.first && std::abs(thresholds.level_at(clearest_bias) -
                                                    thresholds.level_at(plain.second)) < kTextLevels[1] / 4.0;
    surveyor.begin_round({.packing = view.first,
                          .bias = view.second,
                          .whole = view == plain,
                          .still = strategy.changes() == changes_at_round_[1],
                          .distrusts_whole_views = !is_plain_clear});
    rounds_in_motion_ = repainted ? rounds_in_motion_ + 1 : 0;
    changes_at_round_ = {changes_at_round_[1], strategy.changes()};
    large_changes_at_round_ = {large_changes_at_round_[1], strategy.large_changes()};
  }
  const std::optional<Strip> strip = surveyor.next(forecast);
  if (strip) credit_ -= forecast.cost(*strip);
  return strip;
}

}  // namespace vgac
