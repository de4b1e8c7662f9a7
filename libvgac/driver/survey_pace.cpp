#include "libvgac/driver/survey_pace.hpp"

namespace vgac {

std::optional<Strip> SurveyPace::next(Surveyor& surveyor, const Forecast& forecast, const Strategy& strategy,
                                      const Geometry& geometry, uint8_t look_bias, bool in_a_run) {
  constexpr Duration kMostCredit = 100ms;
  // Two rounds, one in each view, must have begun since a change before it counts as surveyed.
  const bool in_doubt = geometry.provisional && (strategy.changes() != changes_at_round_[0] || rounds_ < 4);
  const bool repainted = strategy.large_changes() != large_changes_at_round_[0];
  const double share = in_doubt ? (geometry.measured ? 0.15 : 0.5) : settled_share_ * (repainted ? 2 : 1);
  credit_ = std::min(kMostCredit,
                     credit_ + std::chrono::duration_cast<Duration>((forecast.now - credited_at_) * share));
  credited_at_ = forecast.now;
  // Its strips come in runs, which saves changes of setting, and it lets a change be shown first.
  if (strategy.is_hurried() || credit_ < (in_a_run ? 0ms : 10ms)) return std::nullopt;
  if (!surveyor.in_round()) {
    const bool whole = rounds_++ % 2 == 1;
    const auto [packing, bias] = whole ? std::pair(Packing::kOr, look_bias) : strategy.clearest_view();
    surveyor.begin_round({packing, bias, whole || (packing == Packing::kOr && bias == look_bias),
                          strategy.changes() == changes_at_round_[1]});
    changes_at_round_ = {changes_at_round_[1], strategy.changes()};
    large_changes_at_round_ = {large_changes_at_round_[1], strategy.large_changes()};
  }
  const std::optional<Strip> strip = surveyor.next(forecast);
  if (strip) credit_ -= forecast.cost(*strip);
  return strip;
}

}  // namespace vgac
