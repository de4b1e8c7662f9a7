#pragma once

#include "text/reading/layer.hpp"

namespace vgac::text {

/// Turns the frames of one PC into text, and takes in again only the rows that have changed.
class Reader {
 public:
  /// `memory` has what earlier screens have taught about fonts that the library lacks.
  explicit Reader(std::shared_ptr<const FontLibrary> library, GlyphMemory memory = {})
      : knowledge_{std::move(library), std::move(memory)} {}
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  /// The result holds until the next call.
  const Screen& read(const Frame& frame);
  /// The name of the font, if it is one that we have.
  [[nodiscard]] std::string font_name() const {
    return layers_.empty() ? "" : layers_[0].alphabet().font_name();
  }
  [[nodiscard]] const GlyphMemory& memory() const { return knowledge_.memory; }
  /// How many rows of cells have been taken in, in all.
  [[nodiscard]] uint64_t rows_read() const { return rows_read_; }

 private:
  /// Whether what has just been taken in may lie on other grids than the present ones.
  [[nodiscard]] bool wants_other_grids(size_t strangers_before, const std::vector<bool>& has_changed) const;
  void find_layers(const Frame& frame);
  void compose();

  FontKnowledge knowledge_;
  /// The console's first, and then the lines that lie off its grid.
  std::vector<Layer> layers_;
  Screen screen_;
  /// Of the frame that was read last.
  int width_ = 0;
  std::vector<uint64_t> stamps_;
  std::vector<RowState> states_;
  uint64_t rows_read_ = 0;
};

}  // namespace vgac::text
