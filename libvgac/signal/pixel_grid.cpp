// Every edge in a picture lies on a boundary between two pixels. Turn each by its position times the dot
// clock's frequency, and they all point the same way; at any other frequency they scatter. The length of
// their sum thus tells the frequency, and its angle tells where the boundaries are.
#include "libvgac/signal/pixel_grid.hpp"

#include <cmath>
#include <complex>
#include <numbers>

namespace vgac {
namespace {

using Phasor = std::complex<double>;
constexpr double kTurn = 2 * std::numbers::pi;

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
  BothDirections(const EdgeCounts& edges, Range half_ticks, double frequency)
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

Coherence coherence_at(const EdgeCounts& edges, Range half_ticks, double frequency) {
  const BothDirections turned(edges, half_ticks, frequency);
  return {turned.count(), turned.amplitude(0) / std::max(turned.count(), 1.0)};
}

DotClock fit_pixel_grid(const GridEvidence& evidence, const LinePeriod& line, double total) {
  DotClock clock{.pitch = line.ticks / total};
  const double trial = 1 / clock.pitch;
  const BothDirections edges(evidence.edges, {0, static_cast<int>(evidence.edges[0].size())}, trial);
  const double offset = best_offset(edges, trial, line);
  const double frequency = trial + offset;
  const double power = edges.power(offset);
  clock.measured = power > evidence.least_power && edges.rising.count > 0 && edges.falling.count > 0;
  if (clock.measured) {
    // Light spreads at both ends of a run, so the true boundary lies midway between the two kinds of edge.
    const double usual_gap = evidence.usual_spread * frequency;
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
  if (const BothDirections inner(evidence.edges, evidence.interior, trial); inner.count() > 0) {
    clock.agreement = inner.amplitude(offset) / inner.count() / evidence.response;
    clock.agreement_error = 1 / evidence.response / std::sqrt(inner.count());
  }
  return clock;
}

}  // namespace vgac
