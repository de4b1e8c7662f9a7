#include "libvgac/signal/edge_meter.hpp"

#include <algorithm>
#include <cmath>

#include "libvgac/pixels/chance.hpp"

namespace vgac {
namespace {

/// So many observations place an edge to about a tenth of a nanosecond.
constexpr size_t kObservationsInAFit = 3600;

/// Moves `value` in ever smaller steps for as long as that lessens `error`.
template <typename Error>
void improve(double& value, double step, std::pair<double, double> limits, const Error& error) {
  double least = error();
  for (int tries = 0; tries < 7; ++tries) {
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

/// The surprise of observations, under one front end.
class EdgeLikelihood {
 public:
  EdgeLikelihood(const FrontEnd& front_end, double pixel_ns, double tick_ns)
      : pixel_(static_cast<float>(pixel_ns)),
        tick_(static_cast<float>(tick_ns)),
        noise_(static_cast<float>(front_end.worst_noise()) + 1) {
    for (size_t entry = 0; entry < response_.size(); ++entry)
      response_[entry] =
          static_cast<float>(front_end.step_response(kEarliestNs + static_cast<double>(entry)));
  }

  [[nodiscard]] double of(const std::vector<EdgeMeter::Observation>& observations, double delay_ns) const {
    double sum = 0;
    for (const EdgeMeter::Observation& one : observations) {
      // The line may have started anywhere within a tick.
      float chance = 0;
      for (int part = 0; part < kParts; ++part) {
        const float late = tick_ * ((static_cast<float>(part) + 0.5F) / kParts - 0.5F);
        const float margin = margin_of(one, one.nanoseconds + late - static_cast<float>(delay_ns));
        chance += std::exp(-surprise_of(one.is_lit ? margin : -margin)) / kParts;
      }
      // A few of the pixels are not what they were taken for.
      constexpr float kMistaken = 0.01F;
      sum -= std::log(chance + kMistaken);
    }
    return sum;
  }

 private:
  static constexpr int kParts = 4;
  static constexpr float kEarliestNs = -30;

  [[nodiscard]] float response_at(float nanoseconds) const {
    const float place = std::clamp(nanoseconds - kEarliestNs, 0.0F, static_cast<float>(response_.size() - 2));
    const auto entry = static_cast<size_t>(place);
    return response_[entry] + (place - static_cast<float>(entry)) * (response_[entry + 1] - response_[entry]);
  }

  [[nodiscard]] float margin_of(const EdgeMeter::Observation& one, float nanoseconds) const {
    // What ringing and echoes add to an edge, as a share of its height.
    constexpr float kRoughness = 0.025F;
    const float half_part = tick_ / kParts / 2;
    float early = one.levels[0];
    float late = early;
    float doubt = noise_;
    for (size_t right = 1; right < one.levels.size(); ++right) {
      const auto step = static_cast<float>(one.levels[right] - one.levels[right - 1]);
      if (step == 0) continue;
      const float since = nanoseconds + (2.5F - static_cast<float>(right)) * pixel_;
      const float arrived = response_at(since + half_part);
      early += step * response_at(since - half_part);
      late += step * arrived;
      doubt += kRoughness * std::abs(step) * arrived;
    }
    return ((early + late) / 2 - one.threshold) / (doubt + std::abs(late - early) / 3);
  }

  float pixel_;
  float tick_;
  float noise_;
  std::array<float, 128> response_{};
};

}  // namespace

void EdgeMeter::add(const Observation& observation) {
  std::vector<Observation>& kept = observations_[observation.channel];
  if (kept.size() < kObservationsInAFit) kept.push_back(observation);
}

bool EdgeMeter::has_news() const {
  return observations_[0].size() + observations_[1].size() + observations_[2].size() >= kObservationsInAFit;
}

double EdgeMeter::fit_delay(const FrontEnd& front_end, double pixel_ns, double tick_ns) {
  const EdgeLikelihood likelihood(front_end, pixel_ns, tick_ns);
  double delay = 0;
  for (const double step_ns : {1.5, 0.5}) {
    improve(delay, step_ns, {-10, 10}, [&] {
      double error = delay * delay;
      for (size_t channel = 0; channel < 3; ++channel)
        error += likelihood.of(observations_[channel], delay + front_end.channels[channel].skew_ns);
      return error;
    });
  }
  observations_ = {};
  ++fits_;
  return delay;
}

double EdgeMeter::fit(FrontEnd& front_end, double pixel_ns, double tick_ns) {
  // What was believed before decides where the screen has nothing to say, and counts for more with each fit.
  // This is its surprise at a difference of one nanosecond.
  const double trust = front_end.edge_measured ? 2.0 * std::min(fits_ + 1, 10) : 0.3;
  const FrontEnd before = front_end;
  std::array<double, 3> delays{};
  for (size_t channel = 0; channel < 3; ++channel) delays[channel] = before.channels[channel].skew_ns;
  const auto mean_delay = [&] { return (delays[0] + delays[1] + delays[2]) / 3; };
  const auto channel_error = [&](size_t channel) {
    return EdgeLikelihood(front_end, pixel_ns, tick_ns).of(observations_[channel], delays[channel]) +
           (1 + trust) * std::pow(delays[channel] - mean_delay() - before.channels[channel].skew_ns, 2);
  };
  const auto whole_error = [&] {
    return channel_error(0) + channel_error(1) + channel_error(2) +
           trust * (std::pow(front_end.edge_ns - before.edge_ns, 2) +
                    std::pow(50 * (front_end.tail - before.tail), 2));
  };
  const double step_ns = front_end.edge_measured ? 0.4 : 1;
  for (int round = 0; round < (before.edge_measured ? 1 : 3); ++round) {
    for (size_t channel = 0; channel < 3; ++channel)
      improve(delays[channel], step_ns, {-10, 10}, [&] { return channel_error(channel); });
    improve(front_end.edge_ns, 2 * step_ns, {2, 25}, whole_error);
    improve(front_end.tail, step_ns / 20, {-0.2, 0.35}, whole_error);
  }
  for (size_t channel = 0; channel < 3; ++channel)
    front_end.channels[channel].skew_ns = delays[channel] - mean_delay();
  front_end.edge_measured = true;
  observations_ = {};
  ++fits_;
  return mean_delay();
}

}  // namespace vgac
