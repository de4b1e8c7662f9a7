#pragma once

#include <array>

#include "libvgac/board/front_end.hpp"

namespace vgac {

/// Measures what an edge looks like, and when each channel's comes. Pixels and ticks slide past each other,
/// so the samples around many edges trace the step response far more finely than a tick.
class EdgeMeter {
 public:
  /// The times from a pixel boundary, in nanoseconds, at which samples are of use.
  static constexpr int kEarliest = -20;
  static constexpr int kLatest = 50;

  /// A sample `nanoseconds` after a boundary had come `share` of the way from the old level to the new.
  void add(int channel, float nanoseconds, float share, float weight);
  /// Whether enough has come since the last fit to make another worth while.
  [[nodiscard]] bool has_news() const;
  /// Puts the edge, the tail and the skews into `front_end`, and returns how many nanoseconds after the
  /// boundaries the channels come on average.
  double fit(FrontEnd& front_end, double tick_ns);
  /// The boundaries are from now on taken to be this much later.
  void move_boundaries(double nanoseconds) { moved_ns_ += static_cast<float>(nanoseconds); }

 private:
  struct Bin {
    float weight = 0;
    float sum = 0;
  };
  using Trace = std::array<Bin, kLatest - kEarliest>;

  [[nodiscard]] static double error_of(const Trace& trace, const FrontEnd& front_end, double tick_ns,
                                       double delay_ns);

  std::array<Trace, 3> traces_{};
  float moved_ns_ = 0;
  double fitted_weight_ = 0;
  double new_weight_ = 0;
};

}  // namespace vgac
