#include "libvgac/signal/edge_meter.hpp"

#include <algorithm>
#include <cmath>

#include "libvgac/signal/equaliser.hpp"

namespace vgac {
namespace {

constexpr double kLeastWeight = 1500;

/// Moves `value` in ever smaller steps for as long as that lessens `error`.
template <typename Error>
void improve(double& value, double step, std::pair<double, double> limits, const Error& error) {
  double least = error();
  for (int tries = 0; tries < 8; ++tries) {
    const double before = value;
    value = std::clamp(value + step, limits.first, limits.second);
    if (const double tried = error(); tried < least) {
      least = tried;
    } else {
      value = before;
      step *= tries % 2 == 0 ? -1 : -0.4;
    }
  }
}

}  // namespace

void EdgeMeter::add(int channel, float nanoseconds, float share, float weight) {
  const auto bin = static_cast<size_t>(static_cast<long>(std::floor(nanoseconds + moved_ns_)) - kEarliest);
  if (bin >= traces_[channel].size()) return;
  traces_[channel][bin].weight += weight;
  traces_[channel][bin].sum += weight * share;
  new_weight_ += weight;
}

bool EdgeMeter::has_news() const { return new_weight_ > std::max(kLeastWeight, 2 * fitted_weight_); }

double EdgeMeter::error_of(const Trace& trace, const FrontEnd& front_end, double tick_ns, double delay_ns) {
  double error = 0;
  for (size_t index = 0; index < trace.size(); ++index) {
    const Bin& bin = trace[index];
    if (bin.weight <= 0) continue;
    const double expected =
        sampled_step_response(front_end, tick_ns, static_cast<double>(index) + kEarliest + 0.5 - delay_ns);
    error += bin.weight * std::pow(bin.sum / bin.weight - expected, 2);
  }
  return error;
}

double EdgeMeter::fit(FrontEnd& front_end, double tick_ns) {
  // What was believed before counts as a few samples, which decide where the screen has none to offer.
  constexpr double kPriorWeight = 0.05;
  const FrontEnd before = front_end;
  std::array<double, 3> delays{};
  for (size_t channel = 0; channel < 3; ++channel)
    delays[channel] = moved_ns_ + before.channels[channel].skew_ns;
  const auto channel_error = [&](size_t channel) {
    const double others = (delays[0] + delays[1] + delays[2] - delays[channel]) / 2;
    return error_of(traces_[channel], front_end, tick_ns, delays[channel]) +
           kPriorWeight * std::pow(delays[channel] - others - 1.5 * before.channels[channel].skew_ns, 2);
  };
  const auto whole_error = [&] {
    return channel_error(0) + channel_error(1) + channel_error(2) +
           kPriorWeight * (std::pow(front_end.edge_ns - before.edge_ns, 2) +
                           std::pow(30 * (front_end.tail - before.tail), 2));
  };
  for (int round = 0; round < 2; ++round) {
    for (size_t channel = 0; channel < 3; ++channel)
      improve(delays[channel], 0.6, {moved_ns_ - 10, moved_ns_ + 10}, [&] { return channel_error(channel); });
    improve(front_end.edge_ns, 1.5, {2, 25}, whole_error);
    improve(front_end.tail, 0.04, {-0.2, 0.35}, whole_error);
  }
  const double mean = (delays[0] + delays[1] + delays[2]) / 3;
  for (size_t channel = 0; channel < 3; ++channel)
    front_end.channels[channel].skew_ns = delays[channel] - mean;
  front_end.edge_measured = true;

  // Older samples fade: they were taken with worse decisions, and the board drifts.
  constexpr double kMostKept = 100000;
  const double weight = fitted_weight_ + new_weight_;
  const double kept = std::min(0.5, kMostKept / weight);
  for (Trace& trace : traces_) {
    for (Bin& bin : trace) bin = {static_cast<float>(bin.weight * kept), static_cast<float>(bin.sum * kept)};
  }
  fitted_weight_ = weight * kept;
  new_weight_ = 0;
  return mean - moved_ns_;
}

}  // namespace vgac
