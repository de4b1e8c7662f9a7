#pragma once

#include "libvgac/base/range.hpp"
#include "libvgac/compat/palette.hpp"

namespace vgac {

/// The measurement that a row wants next.
struct Need {
  /// Negative if none.
  int step = -1;
  Range columns;
  /// The row is done, and this only makes sure that it did not change while it was measured.
  bool confirming = false;
};

/// What is known of the screen. Each channel of each pixel has the lowest and highest bin that it can be in,
/// and a level to show meanwhile.
class Picture {
 public:
  /// A channel with more bins open than this has not had all the coarse steps.
  static constexpr int kCoarseBins = 12;

  Picture(int width, int height, double aspect, const Ladder& ladder, const Palette& palette);

  [[nodiscard]] int width() const { return shown_.width(); }
  [[nodiscard]] int height() const { return shown_.height(); }
  [[nodiscard]] const Frame& shown() const { return shown_; }
  [[nodiscard]] const Planes& lowest() const { return lowest_; }
  [[nodiscard]] const Planes& highest() const { return highest_; }
  [[nodiscard]] const Need& need(int y) const { return rows_[y].need; }
  /// The row's text colours are known.
  [[nodiscard]] bool has_colour(int y) const {
    return need(y).step < 0 || need(y).confirming || !ladder_.is_coarse(need(y).step);
  }
  /// Rises whenever a shown level changes.
  [[nodiscard]] uint64_t edits() const { return edits_; }

  /// These pixels have changed: all bins are open again. They keep their levels until something better comes.
  void forget(int y, Range columns);
  void paint(int x, int y, const Rgb& colour);
  [[nodiscard]] Rgb colour_at(int x, int y) const;
  /// Takes in the 0grb bits, by column, that these pixels give at a step.
  void measure(int y, Range columns, int step, const uint8_t* bits);
  /// Shows what the bits suggest, but learns nothing from them.
  void guess(int y, Range columns, int step, const uint8_t* bits);
  /// Rows that changed together then want the same steps, and share their captures.
  void start_from_lowest_step(int y) { rows_[y].last_coarse_rank = -1; }
  /// Works out the row's need. To be called after forget() and measure().
  void review(int y);

  /// Whether pixels have come to rest in a gap of the ladder since the last flatten().
  [[nodiscard]] bool may_be_speckled() const { return may_be_speckled_; }
  void flatten();
  /// How many channels have come to rest in each bin.
  [[nodiscard]] std::vector<long> bin_counts() const;

 private:
  struct Row {
    Need need;
    /// Coarse steps take turns, so that under constant change none of them starves.
    int last_coarse_rank = -1;
    /// Pixels that have changed, and the steps still to be confirmed on them.
    Range changed;
    uint32_t unconfirmed = 0;
  };

  void show(int y, int channel, int x, uint8_t level);
  [[nodiscard]] uint8_t level_within(int lowest, int highest, uint8_t present) const;
  [[nodiscard]] uint32_t steps_to_confirm(int y, Range columns) const;
  [[nodiscard]] int choose_step(const Row& row, uint32_t open_steps) const;

  const Ladder& ladder_;
  const Palette& palette_;
  Planes lowest_;
  Planes highest_;
  Frame shown_;
  std::vector<Row> rows_;
  std::vector<bool> edited_;
  uint64_t edits_ = 0;
  bool may_be_speckled_ = false;
};

}  // namespace vgac
