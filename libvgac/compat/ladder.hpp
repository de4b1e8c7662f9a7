#pragma once

#include <span>
#include <vector>

#include "libvgac/board/profile.hpp"

namespace vgac {

/// The thresholds by which levels are told apart. Step k lies between bin k and bin k + 1.
///
/// Neighbouring steps are further apart than the noise is wide, so a level can be in doubt at one step only.
/// Even bins are the 16 output levels, with the four text levels in the middle of theirs. Odd bins are the
/// narrow gaps between them, whose pixels may side with either neighbour to keep an area flat.
class Ladder {
 public:
  static constexpr int kMostSteps = 30;
  /// The three quarters of the range that lie between the four text levels.
  static constexpr int kZones = 3;
  static constexpr std::array<uint8_t, 4> kTextLevels = {0, 85, 170, 255};

  /// As many steps as the curve reaches.
  explicit Ladder(const BiasCurve& curve);
  /// One step, and so eight colours.
  Ladder(const BiasCurve& curve, uint8_t bias);

  [[nodiscard]] int steps() const { return static_cast<int>(biases_.size()); }
  [[nodiscard]] uint8_t top_bin() const { return static_cast<uint8_t>(steps()); }
  [[nodiscard]] uint8_t bias(int step) const { return biases_[step]; }
  [[nodiscard]] double threshold(int step) const { return thresholds_[step]; }
  [[nodiscard]] uint8_t bin_of(uint8_t level) const { return bins_[level]; }
  [[nodiscard]] uint8_t level_of(int bin) const { return levels_[bin]; }
  [[nodiscard]] bool is_gap(int bin) const { return steps() > 1 && bin % 2 == 1; }
  /// Bins between a step and those that noise cannot carry across it.
  [[nodiscard]] int noise_bins() const { return steps() > 1 ? 1 : 0; }
  /// Levels that a channel can show.
  [[nodiscard]] int output_levels() const { return steps() > 1 ? steps() / 2 + 1 : 2; }

  /// All steps, the most telling first: the coarse ones, those that bracket a text level, then the rest.
  [[nodiscard]] std::span<const int> order() const { return order_; }
  /// One for each zone that the curve reaches. Together they tell the text colours.
  [[nodiscard]] std::span<const int> coarse() const { return order().first(zones_); }
  [[nodiscard]] bool is_coarse(int step) const { return rank(step) < zones_; }
  [[nodiscard]] bool brackets_text_level(int step) const;
  [[nodiscard]] int rank(int step) const { return ranks_[step]; }
  [[nodiscard]] int zones() const { return zones_; }
  /// A step in this zone. Turns 0 to 5 move through it; at each turn no two zones' steps are 80 apart.
  [[nodiscard]] int step_in(int zone, int turn) const;

 private:
  void finish();

  std::vector<uint8_t> biases_;
  std::vector<double> thresholds_;
  std::vector<uint8_t> levels_;
  std::array<uint8_t, 256> bins_{};
  std::vector<int> order_;
  std::vector<int> ranks_;
  int zones_ = 0;
};

/// A curve that puts the two middle levels of a text screen at 85 and 170. Empty unless the histogram of
/// bins shows four text levels that the present curve misplaces.
std::optional<BiasCurve> fit_curve_to_text(const BiasCurve& present, const Ladder& ladder,
                                           std::span<const long> bin_counts);

}  // namespace vgac
