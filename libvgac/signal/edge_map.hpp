#pragma once

#include <cstdint>
#include <span>

#include "libvgac/signal/pixel_grid.hpp"

namespace vgac {

/// Where whole lines, read at one bit a sample and at every tick, had their light and their edges.
class EdgeMap {
 public:
  /// For lines of up to `ticks`, each tick of which is read `readings` times.
  EdgeMap(int ticks, int readings);

  /// `lit` says for each tick how many of its readings were lit. Lines of one band come in their order.
  void add_light(int line, std::span<const uint8_t> lit);
  /// The same line, if it had all its readings. Returns the number of edges.
  int add_edges(std::span<const uint8_t> lit);
  /// For one capture's samples, which are `step` ticks apart from tick `first` on. That places an edge less
  /// exactly, but holds on a picture that has moved between the captures of a line.
  int add_coarse_edges(std::span<const uint8_t> lit, size_t first, size_t step);
  /// Older edges keep `weight` of their count. `whole`: the newer map saw all that is lit, so the old light
  /// goes.
  void merge(const EdgeMap& newer, float weight, bool whole);

  [[nodiscard]] int readings() const { return readings_; }
  [[nodiscard]] const EdgeCounts& edges() const { return edges_; }
  /// What is left of a perfect grid of this pitch after the blur of sampling, from 1 down to 0. It is 0 for a
  /// pitch that could be mistaken for the board's own clock or for a mirror image.
  [[nodiscard]] double response(double pitch) const;
  /// In half-ticks.
  [[nodiscard]] Range interior() const;

  [[nodiscard]] Range lit_lines() const { return lit_lines_; }
  /// Where the light begins and ends, to a fraction of a tick. Both are 0 if there is none.
  [[nodiscard]] std::pair<double, double> lit_span() const;
  /// Both ends of that span are lit in nearly every lit line, so they are the ends of the picture.
  [[nodiscard]] bool has_lit_sides() const;
  /// More of it was lit than text on black would light.
  [[nodiscard]] bool is_bright() const { return lit_samples_ > 0.25 * samples_; }

 private:
  [[nodiscard]] Range lit_ticks() const;
  /// The most lines that are lit at this end of the light, which lies towards lower ticks if `inwards` is 1.
  [[nodiscard]] float lines_near(int end, int inwards) const;

  int readings_;
  EdgeCounts edges_;
  /// For each tick, the lines in which it was lit.
  std::vector<float> light_;
  Range lit_lines_;
  std::vector<uint8_t> line_above_;
  int number_above_ = -2;
  double samples_ = 0;
  double lit_samples_ = 0;
};

}  // namespace vgac
