#pragma once

#include <map>

#include "libvgac/picture/model/canvas.hpp"

namespace vgac {

/// Counts the colours of the pixels that are known. Colours come in areas, so that says what to expect of the
/// others.
class Census {
 public:
  /// How often two colours lie side by side, with the lower number first.
  using Edges = std::map<std::pair<uint8_t, uint8_t>, int>;

  /// A pixel is *flat* if those that are near enough to reach its sample have its colour. `canvas` must
  /// outlive it.
  Census(const Canvas& canvas, double pixel_ns);
  void update();

  [[nodiscard]] int pixels(int colour) const { return pixels_[colour]; }
  [[nodiscard]] int flat_pixels(int colour) const { return flat_pixels_[colour]; }
  [[nodiscard]] int all_pixels() const { return all_pixels_; }
  /// More than a stray sample or a cursor would make it have.
  [[nodiscard]] bool is_common(int colour) const;
  [[nodiscard]] Edges edges() const;
  /// All that a row has, whether known or guessed.
  [[nodiscard]] const ColourSet& colours_in(int y) const { return rows_[y].colours; }
  /// The share that each colour is expected to have around this row.
  [[nodiscard]] ByColour<float> shares_near(int y) const;
  /// The row with most flat pixels of this colour. Empty if none has enough to measure.
  [[nodiscard]] std::optional<int> flattest_row(int colour) const;
  /// Calls `visit` with each run of flat, known pixels in a row, and its colour.
  void for_each_flat_run(int y, const std::function<void(Range, uint8_t)>& visit) const;

 private:
  struct Count {
    uint8_t colour = 0;
    int pixels = 0;
    int flat = 0;
  };
  struct Edge {
    std::pair<uint8_t, uint8_t> colours;
    int count = 0;
  };
  struct Tally {
    uint64_t version = 0;
    ColourSet colours;
    std::vector<Count> counts;
    std::vector<Edge> edges;
  };

  template <typename Visit>
  void for_each_run(int y, const Visit& visit) const;
  [[nodiscard]] Range flat_part(Range run) const { return {run.begin + reach_left_, run.end - reach_right_}; }
  void count_row(int y);

  const Canvas& canvas_;
  int reach_left_;
  int reach_right_;
  std::vector<Tally> rows_;
  /// By line of text.
  std::vector<ByColour<int>> bands_;
  ByColour<int> pixels_{};
  ByColour<int> flat_pixels_{};
  int all_pixels_ = 0;
};

}  // namespace vgac
