#pragma once

#include <array>

#include "libvgac/board/front_end.hpp"

namespace vgac {

/// How the samples of a line lie on its pixels. Lengths are in nanoseconds.
struct SampleSpacing {
  double pixel = 0;
  double sample = 0;
  /// A sample is taken anywhere within a tick.
  double tick = 0;
};

/// The step response as samples see it on average, over all the places within a tick at which they are taken.
double sampled_step_response(const FrontEnd& front_end, double tick_ns, double nanoseconds);

using EqualiserWeights = std::array<float, 8>;

/// The weights of eight samples in a row that give the level of one pixel with the least error. The first
/// sample is taken, on average, `first_ns` after the pixel's left boundary. Each is the mean of `votes`
/// readings.
EqualiserWeights equaliser_weights(const FrontEnd& front_end, const SampleSpacing& spacing, double first_ns,
                                   double votes);

}  // namespace vgac
