#include "libvgac/signal/dot_clock.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace vgac {
namespace {

using Phasor = std::complex<double>;
constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kLeastResponse = 0.12;

double sinc(double x) { return std::sin(kTurn / 2 * x) / (kTurn / 2 * x); }

/// How much of a grid survives the blur of a step: the samples' spacing, and one tick of jitter.
double step_response(double pitch, int divider) {
  return pitch > divider ? sinc(divider / pitch) * sinc(1 / pitch) : 0;
}

/// The same for a flicker, whose chance is a parabola across one tick.
double flicker_response(double pitch) {
  const double x = kTurn / 2 / pitch;
  return 3 * (std::sin(x) - x * std::cos(x)) / (x * x * x);
}

bool flickers_can_show(double pitch) { return pitch > 0.7 && flicker_response(pitch) > 0.2; }

double count_of(const std::vector<float>& counts) {
  return std::accumulate(counts.begin(), counts.end(), 0.0);
}
double count_of(const Evidence::Edges& edges) { return count_of(edges[0]) + count_of(edges[1]); }

struct Probe {
  const Evidence::Edges* edges = nullptr;
  double response = 0;
};

/// The kind of edge that says most about this pitch.
Probe probe_for(const Evidence& evidence, double pitch, double steps, double flickers) {
  const auto worth = [](double response, double count) {
    return response < kLeastResponse ? 0 : response * std::sqrt(count);
  };
  const Probe by_steps{&evidence.steps(), step_response(pitch, evidence.divider())};
  // A weak response drowns in the picture's own coarser patterns, which the ticks alias onto the dot clock.
  const Probe by_flickers{&evidence.flickers(), flickers_can_show(pitch) ? flicker_response(pitch) : 0};
  if (worth(by_flickers.response, flickers) > worth(by_steps.response, steps)) return by_flickers;
  return worth(by_steps.response, steps) > 0 ? by_steps : Probe{};
}

/// Steps and flickers in one count. Steps fall on whole ticks and flickers between them, so at this weight
/// the mirror image that each has alone cancels out.
class Blend {
 public:
  Blend(const Evidence& evidence, double pitch) : edges_(evidence.steps()) {
    // Two readings of an edge give two steps, and a flicker one time in three.
    constexpr double kStepsToAFlicker = 6;
    const double of_steps = step_response(pitch, evidence.divider());
    const double share = of_steps / flicker_response(pitch);
    const double weight = kStepsToAFlicker * share;
    response_ = 2 * of_steps / (1 + share);
    // So that the total still tells how much of a sum is chance.
    const double scale = (1 + share) / (1 + weight * share);
    for (size_t direction = 0; direction < edges_.size(); ++direction) {
      std::ranges::transform(edges_[direction], evidence.flickers()[direction], edges_[direction].begin(),
                             [&](float steps, float flickers) {
                               return static_cast<float>(scale * (steps + weight * flickers));
                             });
    }
  }

  [[nodiscard]] Probe probe() const { return {&edges_, response_}; }

 private:
  Evidence::Edges edges_;
  double response_ = 0;
};

/// The edges of one direction, turned by a trial frequency and summed in short stretches, after which
/// neighbouring frequencies cost little.
class Spectrum {
 public:
  Spectrum(const std::vector<float>& counts, Range half_ticks, double frequency) {
    const Phasor turn = std::polar(1.0, -kTurn * frequency / 2);
    Phasor phasor = std::polar(1.0, -kTurn * frequency * half_ticks.begin / 2);
    for (int index = half_ticks.begin; index < half_ticks.end; ++index, phasor *= turn) {
      if (counts[index] == 0) continue;
      stretches_.resize(index / kStretch + 1);
      Stretch& stretch = stretches_.back();
      stretch.sum += phasor * static_cast<double>(counts[index]);
      stretch.count += counts[index];
      stretch.moment += counts[index] * index / 2.0;
    }
    std::erase_if(stretches_, [](const Stretch& stretch) { return stretch.count == 0; });
    for (const Stretch& stretch : stretches_) {
      count += stretch.count;
      moment += stretch.moment;
      second_moment += stretch.moment * stretch.moment / stretch.count;
    }
  }

  /// At the trial frequency plus `offset` cycles a tick.
  [[nodiscard]] Phasor at(double offset) const {
    Phasor total;
    for (const Stretch& stretch : stretches_)
      total += stretch.sum * std::polar(1.0, -kTurn * offset * stretch.moment / stretch.count);
    return total;
  }

  double count = 0;
  double moment = 0;
  double second_moment = 0;

 private:
  static constexpr int kStretch = 64;
  struct Stretch {
    Phasor sum;
    double count = 0;
    double moment = 0;
  };
  std::vector<Stretch> stretches_;
};

struct BothDirections {
  BothDirections(const Evidence::Edges& edges, Range half_ticks, double frequency)
      : rising(edges[0], half_ticks, frequency), falling(edges[1], half_ticks, frequency) {}

  [[nodiscard]] double count() const { return rising.count + falling.count; }
  [[nodiscard]] double amplitude(double offset) const {
    return std::abs(rising.at(offset)) + std::abs(falling.at(offset));
  }
  /// The log-likelihood of a grid, against edges scattered at random.
  [[nodiscard]] double power(double offset) const {
    return std::pow(amplitude(offset), 2) / std::max(count(), 1.0);
  }

  Spectrum rising;
  Spectrum falling;
};

/// The picture's own left and right ends suit every candidate alike, and would drown a few letters.
Range interior(const Evidence& evidence) {
  const Range lit = evidence.lit_ticks().grown(-evidence.divider() - 2);
  return {2 * lit.begin, 2 * lit.end};
}

double best_offset(const BothDirections& edges, double frequency, const LinePeriod& line) {
  // The line period is nearly certain, but a wrong line count would put it off by a few parts in a thousand.
  constexpr double kWidestError = 0.004;
  constexpr double kOutlierCost = 40;
  const double outlier_cost = kOutlierCost + 0.5 * edges.power(0);
  const auto score = [&](double offset) {
    return edges.power(offset) - std::min(outlier_cost, std::pow(offset / frequency / line.error, 2) / 2);
  };
  double best = 0;
  double best_score = score(0);
  double reach = kWidestError * frequency;
  for (double step = 0.2 / line.ticks; step > 0.001 / line.ticks; reach = step, step /= 4) {
    const double centre = best;
    const auto steps = static_cast<int>(reach / step);
    for (int i = -steps; i <= steps; ++i) {
      if (const double tried = score(centre + i * step); tried > best_score) {
        best_score = tried;
        best = centre + i * step;
      }
    }
  }
  return best;
}

}  // namespace

double DotClock::error_at(double tick) const {
  return 2 * std::hypot(boundary_error, pitch_error * (tick - boundary) / pitch);
}

bool steps_are_ambiguous(double pitch, int divider) { return divider == 1 && std::abs(pitch - 2) < 0.012; }

bool needs_flickers(double pitch, int divider) {
  return steps_are_ambiguous(pitch, divider) ||
         (step_response(pitch, divider) < 1.25 * kLeastResponse && flickers_can_show(pitch));
}

DotClock fit_dot_clock(const Evidence& evidence, const LinePeriod& line, int total, double ticks_per_second) {
  DotClock clock{.pitch = line.ticks / total};
  std::optional<Blend> blend;
  if (steps_are_ambiguous(clock.pitch, evidence.divider())) blend.emplace(evidence, clock.pitch);
  const Probe probe =
      blend ? blend->probe()
            : probe_for(evidence, clock.pitch, count_of(evidence.steps()), count_of(evidence.flickers()));
  if (probe.edges == nullptr) return clock;
  const double trial = 1 / clock.pitch;
  const BothDirections edges(*probe.edges, {0, static_cast<int>((*probe.edges)[0].size())}, trial);
  const double offset = best_offset(edges, trial, line);
  const double frequency = trial + offset;
  const double power = edges.power(offset);
  constexpr double kLeastPower = 9;
  clock.measured = power > kLeastPower && edges.rising.count > 0 && edges.falling.count > 0;
  if (clock.measured) {
    // Light spreads by about a nanosecond at each edge, so the true boundary lies midway between the two
    // kinds.
    const double usual_gap = 2e-9 * ticks_per_second * frequency;
    const double rising = -std::arg(edges.rising.at(offset)) / kTurn;
    const double gap =
        usual_gap + std::remainder(-std::arg(edges.falling.at(offset)) / kTurn - rising - usual_gap, 1);
    const double centre = (edges.rising.moment + edges.falling.moment) / edges.count();
    clock.pitch = 1 / frequency;
    clock.boundary = centre + std::remainder(rising + gap / 2 - centre * frequency, 1) * clock.pitch;
    clock.boundary_error = clock.pitch / kTurn / std::sqrt(2 * power);
    double spread = 0;
    for (const Spectrum* one : {&edges.rising, &edges.falling})
      spread += one->second_moment - one->moment * one->moment / one->count;
    const double information = std::max(spread, 0.0) / edges.count() / std::pow(clock.boundary_error, 2);
    clock.pitch_error = clock.pitch / std::sqrt(information + 1 / (line.error * line.error));
  }
  if (const BothDirections inner(*probe.edges, interior(evidence), trial); inner.count() > 0) {
    clock.agreement = inner.amplitude(offset) / inner.count() / probe.response;
    clock.agreement_error = 1 / probe.response / std::sqrt(inner.count());
  }
  return clock;
}

std::optional<int> search_total(const Evidence& evidence, const LinePeriod& line, Range totals) {
  const double steps = count_of(evidence.steps());
  const double flickers = count_of(evidence.flickers());
  const Range inside = interior(evidence);
  std::optional<int> best;
  double best_agreement = 0.6;
  for (int total = totals.begin; total < totals.end; ++total) {
    const Probe probe = probe_for(evidence, line.ticks / total, steps, flickers);
    if (probe.edges == nullptr) continue;
    const BothDirections edges(*probe.edges, inside, total / line.ticks);
    // Less three standard deviations, since among so many trials chance alone would produce a winner.
    const double agreement =
        (edges.amplitude(0) - 3 * std::sqrt(edges.count())) / std::max(edges.count(), 1.0) / probe.response;
    if (agreement > best_agreement) {
      best_agreement = agreement;
      best = total;
    }
  }
  return best;
}

}  // namespace vgac
