// In a fast mode each sample holds some of its pixel's neighbours, through the edge's own width and through
// the jitter. More votes only measure that mixture better. As in a modem, a weighted sum of neighbouring
// samples undoes it. The weights are those of least squared error, which also shuns the samples that jitter
// makes noisy: those on a boundary.
#include "libvgac/signal/equaliser.hpp"

#include <algorithm>
#include <cmath>

namespace vgac {
namespace {

constexpr size_t kTaps = EqualiserWeights().size();
/// A square system with its right-hand side as the last column.
using System = std::array<std::array<double, kTaps + 1>, kTaps>;

/// Gaussian elimination. The matrix is positive definite, so it needs no pivoting.
EqualiserWeights solve(System system) {
  for (size_t pivot = 0; pivot < kTaps; ++pivot) {
    for (size_t row = 0; row < kTaps; ++row) {
      const double factor = row == pivot ? 0 : system[row][pivot] / system[pivot][pivot];
      for (size_t column = pivot; column <= kTaps; ++column)
        system[row][column] -= factor * system[pivot][column];
    }
  }
  EqualiserWeights solution{};
  for (size_t row = 0; row < kTaps; ++row)
    solution[row] = static_cast<float>(system[row][kTaps] / system[row][row]);
  return solution;
}

}  // namespace

double sampled_step_response(const FrontEnd& front_end, double tick_ns, double nanoseconds) {
  constexpr int kPlaces = 6;
  double sum = 0;
  for (int place = 0; place < kPlaces; ++place)
    sum += front_end.step_response(nanoseconds + ((place + 0.5) / kPlaces - 0.5) * tick_ns);
  return sum / kPlaces;
}

EqualiserWeights equaliser_weights(const FrontEnd& front_end, const SampleSpacing& spacing, double first_ns,
                                   double votes) {
  constexpr int kPixelsBefore = 12;
  constexpr int kPixels = 20;
  // For each sample, the share that it has of each pixel.
  std::array<std::array<double, kPixels>, kTaps> shares{};
  for (size_t tap = 0; tap < kTaps; ++tap) {
    const double time = first_ns + static_cast<double>(tap) * spacing.sample;
    double arrived = 1;
    for (int pixel = 0; pixel < kPixels; ++pixel) {
      const double next =
          sampled_step_response(front_end, spacing.tick, time - (pixel + 1 - kPixelsBefore) * spacing.pixel);
      shares[tap][pixel] = arrived - next;
      arrived = next;
    }
  }
  // Variances are in units of a text pixel's own, which is that of a level of about 100.
  constexpr double kErrorOfTheModel = 0.002;
  const double steady_noise = std::pow(front_end.worst_noise() / 100, 2) + kErrorOfTheModel;
  // The weights must add up to one, or every flat area would get a wrong level. This penalty enforces that.
  constexpr double kFlatAreas = 30;
  // A tail is the same at every place within a tick, and so adds no noise.
  FrontEnd edge_alone = front_end;
  edge_alone.tail = 0;
  System system{};
  for (size_t row = 0; row < kTaps; ++row) {
    for (size_t column = 0; column < kTaps; ++column) {
      system[row][column] = kFlatAreas;
      for (int pixel = 0; pixel < kPixels; ++pixel)
        system[row][column] += shares[row][pixel] * shares[column][pixel];
    }
    // The more evenly a sample is shared among pixels, the more it matters where in its tick it was taken.
    const double within = std::fmod(
        first_ns + static_cast<double>(row) * spacing.sample + kPixelsBefore * spacing.pixel, spacing.pixel);
    const double own = sampled_step_response(edge_alone, spacing.tick, within) -
                       sampled_step_response(edge_alone, spacing.tick, within - spacing.pixel);
    system[row][row] += steady_noise + 1.5 * own * (1 - own) / votes;
    system[row][kTaps] = kFlatAreas + shares[row][kPixelsBefore];
  }
  EqualiserWeights weights = solve(system);
  float sum = 0;
  for (const float weight : weights) sum += weight;
  for (float& weight : weights) weight /= sum;
  return weights;
}

}  // namespace vgac
