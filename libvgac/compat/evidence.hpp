#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "libvgac/base/range.hpp"

namespace vgac {

/// Where one-bit captures of whole lines found light and edges, summed over all lines.
class Evidence {
 public:
  /// Counts by half-tick from the end of HSYNC, of rising and of falling edges. The two are kept apart
  /// because a threshold away from mid-level moves them in opposite directions.
  using Edges = std::array<std::vector<float>, 2>;

  /// For samples `divider` ticks apart, in lines of up to `ticks`.
  Evidence(int ticks, int divider);

  /// `bits` holds eight samples a byte, the first taken at tick `delay`. Returns the number of edges.
  int add_line(int line, int delay, std::span<const uint8_t> bits);
  /// Two captures of one line at the same delay.
  /// Returns the number of flickers.
  int add_pair(int delay, std::span<const uint8_t> first, std::span<const uint8_t> second);
  /// Older edges keep `weight` of their count. `whole`: the newer saw all that is lit, so the old extent
  /// goes.
  void merge(const Evidence& newer, float weight, bool whole);
  void clear();

  /// Edges placed between two samples that differ. Blind to pixels as short as the samples' spacing.
  [[nodiscard]] const Edges& steps() const { return steps_; }
  /// Edges placed at samples that jitter threw to either side of them. Fewer, but good to one tick.
  [[nodiscard]] const Edges& flickers() const { return flickers_; }
  [[nodiscard]] std::span<const float> light() const { return light_; }
  [[nodiscard]] Range lit_lines() const { return lit_lines_; }
  [[nodiscard]] Range lit_ticks() const;
  /// The share of all samples that were lit.
  [[nodiscard]] double brightness() const { return samples_ > 0 ? lit_samples_ / samples_ : 0; }
  [[nodiscard]] int divider() const { return divider_; }

 private:
  int divider_;
  Edges steps_;
  Edges flickers_;
  std::vector<float> light_;
  Range lit_lines_;
  double samples_ = 0;
  double lit_samples_ = 0;
};

}  // namespace vgac
