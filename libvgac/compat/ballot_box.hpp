#pragma once

#include "libvgac/capture/sampling.hpp"
#include "libvgac/compat/picture.hpp"

namespace vgac {

/// For modes in which no single capture has a safe sample in every pixel. It counts, for each tick of a row,
/// how often each channel was lit over several captures at one step, and finds the likeliest pixels.
class BallotBox {
 public:
  BallotBox(const Geometry& geometry, const Picture& picture, const Ladder& ladder, int divider);

  /// Captures that a row needs at this step.
  [[nodiscard]] int quorum(int step) const;
  /// With little left to measure, fine steps can afford as many votes as coarse ones.
  void set_thorough(bool thorough) { thorough_ = thorough; }
  /// Captures counted for this row, if they were at this step.
  [[nodiscard]] int counted(int y, int step) const { return rows_[y].step == step ? rows_[y].captures : 0; }

  void add(int y, int step, const SampleMap& line);
  /// These pixels have changed, so the votes on them are void.
  void void_votes(int y, Range columns);
  void close(int y) { rows_[y].step = -1; }
  /// Whether the pixel had its share of the captures counted, and not just the last few.
  [[nodiscard]] bool has_all_votes(int y, int x) const;
  /// The likeliest 0grb bits, by column. Valid until the next call.
  /// `second_hearing`: the shown levels come from votes too, and only clear evidence overturns them.
  const uint8_t* decide(int y, Range columns, bool second_hearing);

 private:
  struct Row {
    int step = -1;
    int captures = 0;
  };
  /// The cost of each pair of bits, left * 2 + right, on the two sides of a boundary.
  using Costs = std::array<float, 4>;

  /// Four bits each: the lit votes of red, green and blue, and all votes.
  [[nodiscard]] std::span<uint16_t> tallies(int y) {
    return std::span(tallies_).subspan(static_cast<size_t>(y) * ticks_, ticks_);
  }
  [[nodiscard]] uint16_t tally(int y, int tick) const;
  [[nodiscard]] double boundary(int x) const { return geometry_.origin + x * geometry_.pitch; }
  [[nodiscard]] Costs boundary_costs(int y, int channel, int x) const;
  [[nodiscard]] std::array<float, 2> pixel_costs(int y, int channel, int x) const;
  void decide_channel(int y, int channel, Range columns);

  const Geometry& geometry_;
  const Picture& picture_;
  const Ladder& ladder_;
  int divider_;
  int first_tick_;
  int ticks_;
  std::vector<Row> rows_;
  std::vector<uint16_t> tallies_;
  /// For a chance of light of i / (size - 1): what a lit vote costs. A dark one costs the mirror entry.
  std::array<float, 33> surprise_{};
  bool thorough_ = false;
  bool second_hearing_ = false;
  std::vector<uint8_t> came_from_;
  std::vector<uint8_t> bits_;
};

}  // namespace vgac
