#include "libvgac/capture/beam_clock.hpp"

#include <algorithm>
#include <cmath>

namespace vgac {
namespace {

/// H_PERIOD is good to about one of its units.
constexpr double kRegisterError = 0.005;
/// How far two crystals wander apart in a second.
constexpr double kWander = 1e-6;
/// CUR_LINE does not say where in the line the beam is.
constexpr double kLeastScatter = 0.1;

}  // namespace

BeamClock::BeamClock(const Sync& sync, Instant time, int line, Duration doubt)
    : total_(sync.lines), nominal_rate_(sync.line_rate()) {
  start_over(time - doubt / 2, line, to_seconds(doubt / 2) * nominal_rate_);
}

void BeamClock::start_over(Instant time, int line, double slack) {
  time_ = time;
  position_ = line + 0.5;
  rate_ = nominal_rate_;
  position_variance_ = scatter_ + slack * slack;
  slack_ = slack;
  covariance_ = 0;
  rate_variance_ = std::pow(kRegisterError * rate_, 2);
  readings_ = surprises_ = 0;
}

void BeamClock::observe(Instant time, int line, Duration doubt) {
  if (doubt > frame() / 2) return;
  time -= doubt / 2;
  // A busy host is late either in sending the command or in hearing the reply, seldom equally in both. So the
  // reading may lie anywhere in the doubtful time, and we allow for all of it.
  const double slack = to_seconds(doubt / 2) * rate_;
  const double own_variance = slack * slack;
  const double elapsed = to_seconds(time - time_);
  const double predicted = position_ + rate_ * elapsed;
  const double variance = position_variance_ + elapsed * (2 * covariance_ + elapsed * rate_variance_);
  const double miss = std::remainder(line + 0.5 - predicted, total_);
  if (variance > std::pow(total_ / 8.0, 2)) {
    start_over(time, line, slack);  // So much time has passed that the frame cannot be told.
    return;
  }
  if (miss * miss > 25 * (variance + scatter_ + own_variance)) {
    // A single reading far from the prediction usually means that the host was late. Several in a row mean
    // that the prediction is wrong, so each one makes us trust it less.
    scatter_ = std::min(scatter_ * 2, std::pow(total_ / 16.0, 2));
    if (++surprises_ >= 4) start_over(time, line, slack);
    return;
  }
  surprises_ = 0;
  readings_ = std::min(readings_ + 1, 30);
  scatter_ = std::max(kLeastScatter,
                      std::lerp(scatter_, miss * miss * scatter_ / (variance + scatter_ + own_variance),
                                1.0 / (readings_ + 2)));

  const double covariance = covariance_ + elapsed * rate_variance_;
  const double noise = scatter_ + own_variance;
  const double total_variance = variance + noise;
  time_ = time;
  position_ = std::fmod(predicted + miss * variance / total_variance, total_);
  rate_ += miss * covariance / total_variance;
  position_variance_ = variance * noise / total_variance;
  covariance_ = covariance * noise / total_variance;
  slack_ = std::lerp(slack_, slack, variance / total_variance);
  rate_variance_ += std::pow(kWander * rate_, 2) * elapsed - covariance * covariance / total_variance;
}

void BeamClock::widen_doubt(Duration more) {
  const double slack = to_seconds(more / 2) * rate_;
  time_ -= more / 2;
  slack_ += slack;
  position_variance_ += slack * slack;
}

Instant BeamClock::arrival(int line, Instant time) const {
  const double ahead = line - position_ - rate_ * to_seconds(time - time_);
  return time + lines(ahead - std::floor(ahead / total_) * total_);
}

double BeamClock::rate_error() const { return std::sqrt(std::max(rate_variance_, 0.0)) / rate_; }

Duration BeamClock::margin() const {
  constexpr double kSecondsBetweenReadings = 0.1;
  const double variance =
      scatter_ + position_variance_ + rate_variance_ * kSecondsBetweenReadings * kSecondsBetweenReadings;
  return std::min(lines(1 + slack_ + 3 * std::sqrt(variance)), frame() / 4);
}

}  // namespace vgac
