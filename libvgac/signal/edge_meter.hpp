#pragma once

#include <array>
#include <vector>

#include "libvgac/board/front_end.hpp"

namespace vgac {

/// Measures what an edge looks like, and when each channel's comes. Pixels and ticks slide past each other,
/// so the samples around many edges trace the step response far more finely than a tick.
class EdgeMeter {
 public:
  /// One sample among pixels whose levels are known.
  struct Observation {
    int channel = 0;
    /// When it was taken on average, after the centre of the middle pixel.
    float nanoseconds = 0;
    std::array<uint8_t, 5> levels{};
    float threshold = 0;
    bool is_lit = false;
  };

  void add(const Observation& observation);
  /// Whether enough has come since the last fit to make another worth while.
  [[nodiscard]] bool has_news() const;
  /// Puts the likeliest edge, tail and skews into `front_end`, and returns how many nanoseconds later than
  /// they were taken to the channels come on average. Each observation counts in one fit only.
  double fit(FrontEnd& front_end, double pixel_ns, double tick_ns);
  /// The same for observations whose levels are only guessed. Those tell the delay, but not the shape.
  double fit_delay(const FrontEnd& front_end, double pixel_ns, double tick_ns);
  [[nodiscard]] int fits() const { return fits_; }

 private:
  std::array<std::vector<Observation>, 3> observations_;
  int fits_ = 0;
};

}  // namespace vgac
