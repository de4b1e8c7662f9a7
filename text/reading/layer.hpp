#pragma once

#include "text/grid/cell_image.hpp"
#include "text/naming/alphabet.hpp"

namespace vgac::text {

/// The text of a frame that lies on one grid: that of the whole console, or that of a single line.
class Layer {
 public:
  /// `knowledge` must outlive it.
  Layer(FontKnowledge& knowledge, const Grid& grid);

  /// Takes in the rows of cells that hold a changed row of pixels. Returns how many those were.
  int take(const Frame& frame, const std::vector<bool>& has_changed);
  /// The cells as they were taken in, without those whose ink lies in one of the other grids.
  const Screen& read(std::span<const Grid> others);

  [[nodiscard]] const Grid& grid() const { return screen_.grid; }
  [[nodiscard]] const Alphabet& alphabet() const { return alphabet_; }

 private:
  struct Sample {
    Alphabet::Letter letter = 0;
    uint32_t ink = 0;
    uint32_t paper = 0;
    bool is_two_tone = true;
    bool has_misfits = false;
    /// Its ink runs on into the cell above or below.
    bool clings = false;
    bool is_picture = false;
    bool is_covered = false;
  };

  [[nodiscard]] CellImage best_image(const Frame& frame, int column, int row) const;
  void take_row(const Frame& frame, int row);
  [[nodiscard]] std::span<Sample> samples_of(int row);
  void find_pictures(int row, const std::vector<bool>& stands_free,
                     const std::map<Alphabet::Letter, int>& shown);
  /// Whether most of the cell's ink does.
  [[nodiscard]] bool lies_in(std::span<const Grid> others, int column, int row) const;
  void revise_alphabet();
  Cell read_cell(int column, int row);

  FontKnowledge* knowledge_;
  Alphabet alphabet_;
  std::vector<Sample> samples_;
  Screen screen_;
};

}  // namespace vgac::text
