#include "libvgac/driver/publisher.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <utility>

namespace vgac {

ModeStatus mode_status(const Geometry& geometry, double refresh_hz) {
  return {.name = geometry.timing.name,
          .width = geometry.width,
          .height = geometry.height,
          .refresh_hz = refresh_hz,
          .dot_clock_hz = tick_rate(geometry.build) / geometry.pitch,
          .phase_ns = geometry.phase_ns(),
          .estimated = geometry.estimated,
          .undersampled = geometry.undersampled()};
}

void Publisher::describe(const Geometry& geometry, std::string limits) {
  Status& status = reporter_.status();
  status.line_rate_hz = 1 / unit_.beam().line_seconds();
  status.frame_rate_hz = status.line_rate_hz / unit_.sync().lines;
  mode_ = mode_status(geometry, status.frame_rate_hz);
  limits_ = std::move(limits);
  if (!has_presented()) return;
  status.mode = mode_;
  if (status.state == State::kCapturing) reporter_.enter(State::kCapturing, limits_);
}

void Publisher::present(const Strategy& strategy, Instant now) {
  presented_at_ = now;
  sweeps_at_presenting_ = strategy.sweeps();
  reporter_.status().mode = mode_;
  reporter_.enter(State::kCapturing, limits_);
  reporter_.say(Severity::kInfo, mode_.name,
                fmt::format("capturing {}{}{}", mode_.name, mode_.estimated ? ", estimated" : "",
                            mode_.undersampled ? ", undersampled" : ""));
}

void Publisher::update(const Strategy& strategy, Instant now) {
  constexpr Duration kPolishInterval = 250ms;
  Status& status = reporter_.status();
  status.dropped_strips += unit_.dropped_strips() - std::exchange(dropped_counted_, unit_.dropped_strips());
  const bool is_due = unpublished_ == Edit::kChange ||
                      (unpublished_ == Edit::kPolish && now - published_at_ >= kPolishInterval);
  if (strategy.is_presentable() && (is_due || !has_presented())) {
    // A new mode looks like a large change at first, and none of it may reach a frame of the old one.
    if (std::exchange(large_changes_checked_, strategy.large_changes()) != strategy.large_changes())
      unit_.poll();
    reporter_.publish(strategy.frame());
    unpublished_ = Edit::kNone;
    published_at_ = now;
    if (!has_presented()) present(strategy, now);
  }
  status.settled = has_presented() && strategy.is_settled() && unpublished_ == Edit::kNone;
  // The samples of a whole screen are freed by now, but lie between what stays, so the heap would keep them.
  if (status.settled &&
      std::exchange(large_changes_trimmed_, strategy.large_changes()) != strategy.large_changes())
    malloc_trim(0);
  if (presented_at_ && now > *presented_at_ &&
      std::exchange(sweeps_counted_, strategy.sweeps()) != strategy.sweeps())
    status.sweeps_per_second =
        static_cast<double>(sweeps_counted_ - sweeps_at_presenting_) / to_seconds(now - *presented_at_);
}

}  // namespace vgac
