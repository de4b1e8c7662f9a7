#pragma once

#include "libvgac/board/front_end.hpp"
#include "libvgac/capture/strategy.hpp"
#include "libvgac/capture/surveyor.hpp"
#include "libvgac/signal/thresholds.hpp"

namespace vgac {

/// Gives the background survey its share of the link: much while the geometry is in doubt, and else little.
class SurveyPace {
 public:
  /// `settled_share` is the share of the link once nothing is in doubt.
  SurveyPace(double settled_share, Instant now) : settled_share_(settled_share), credited_at_(now) {}

  /// The survey's next strip, if it is its turn. `in_a_run`: the strip in flight is the survey's too.
  std::optional<Strip> next(Surveyor& surveyor, const Forecast& forecast, const Strategy& strategy,
                            const Geometry& geometry, const FrontEnd& front_end, bool in_a_run);
  /// Another strategy takes over, whose counts begin at zero.
  void start_anew() { changes_at_round_ = large_changes_at_round_ = {}; }

 private:
  /// Where pixels are so short that each tick is read twice, one view can put them half a pixel aside.
  [[nodiscard]] bool wants_a_check(const Surveyor& surveyor) const {
    return !has_checked_ && surveyor.map().readings() == 1;
  }
  void begin_round(Surveyor& surveyor, const Strategy& strategy, const Thresholds& thresholds);
  double settled_share_;
  Duration credit_{};
  Instant credited_at_;
  uint64_t rounds_ = 0;
  /// The first survey has been checked in a view that suits the screen's colours.
  bool has_checked_ = false;
  /// Rounds in a row that began soon after a large change.
  int rounds_in_motion_ = 0;
  /// The strategy's counts when the last two rounds began, the older first.
  std::array<uint64_t, 2> changes_at_round_{};
  std::array<uint64_t, 2> large_changes_at_round_{};
};

}  // namespace vgac
