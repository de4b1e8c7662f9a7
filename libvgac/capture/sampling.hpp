#pragma once

#include "libvgac/capture/strip.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// Samples every `divider` ticks, from tick `phase`.
struct Lattice {
  int divider = 0;
  int phase = 0;
};

/// How far the samples nearest to these pixels stay from their boundaries at worst, in ticks, after jitter.
double clearance(const Geometry& geometry, Range columns, Lattice lattice);
/// The phase that clears most.
Lattice best_lattice(const Geometry& geometry, Range columns, int divider);
/// The slowest rate that clears `slack` ticks at any phase. Empty if even the fastest does not.
std::optional<int> divider_clearing(const Geometry& geometry, double slack);

/// The rates for one geometry.
struct SamplingPlan {
  explicit SamplingPlan(const Geometry& geometry);

  /// For watching: a sample in nearly every pixel, at a threshold well away from the levels.
  int quick_divider;
  /// For measuring: a sample well inside every pixel. Empty where that takes several phases and votes.
  std::optional<Lattice> exact;
};

/// The delay and dots that cover these pixels, with a sample to spare at each end.
Window window_for(const Geometry& geometry, Range columns, Lattice lattice, Range rows);

/// Which sample of a window belongs to which pixel. It reuses its memory from strip to strip.
class SampleMap {
 public:
  explicit SampleMap(int width);
  void aim(const Geometry& geometry, Range columns, const Strip& strip);
  /// Unpacks one stored line, and picks each pixel's nearest sample.
  void load(std::span<const uint8_t> packed);

  [[nodiscard]] Range columns() const { return columns_; }
  /// By column.
  [[nodiscard]] const uint8_t* nearest() const { return nearest_.data(); }
  /// The window's samples, as 0grb.
  [[nodiscard]] std::span<const uint8_t> samples() const {
    return std::span(samples_).first(strip_.window.dots);
  }
  [[nodiscard]] const Strip& strip() const { return strip_; }
  /// The pixels whose light may have reached the sample nearest to column x.
  [[nodiscard]] Range reach(int x) const;
  /// The sample on the other side of the pixel's centre, if it or the nearest must be inside the pixel.
  [[nodiscard]] std::optional<uint8_t> second_opinion(int x) const;

 private:
  /// From the pixel's centre to its nearest sample, in pixels.
  [[nodiscard]] double offset(int x) const { return (index_[x] - first_centre_) / samples_per_pixel_ - x; }

  Strip strip_;
  Range columns_;
  /// The centre of pixel 0, in samples from the window's first.
  double first_centre_ = 0;
  double samples_per_pixel_ = 0;
  double blur_ = 0;
  bool pairs_decide_ = false;
  std::vector<uint16_t> index_;
  std::vector<uint8_t> packed_;
  std::vector<uint8_t> samples_;
  std::vector<uint8_t> nearest_;
};

/// An edge takes this long on either side of its boundary.
constexpr double kHalfEdgeNs = 2;

}  // namespace vgac
