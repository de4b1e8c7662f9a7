#pragma once

#include <memory>

#include "text/cell_image.hpp"
#include "text/matcher.hpp"

namespace vgac::text {

/// Turns the frames of one screen into text, and reads again only the rows that have changed.
class Reader {
 public:
  explicit Reader(std::shared_ptr<const FontLibrary> library) : library_(std::move(library)) {}

  /// The result holds until the next call.
  const Screen& read(const Frame& frame);
  [[nodiscard]] const Screen& screen() const { return screen_; }
  /// The name of the font, if it is one that we have.
  [[nodiscard]] std::string font_name() const;
  /// How many rows of cells have been read in all.
  [[nodiscard]] uint64_t rows_read() const { return rows_read_; }

 private:
  struct Count {
    int inked = 0;
    int exact = 0;
  };

  void adopt(const std::optional<Setting>& setting);
  Count read_row(const Frame& frame, int row);
  Cell read_cell(const Frame& frame, int column, int row);

  std::shared_ptr<const FontLibrary> library_;
  std::optional<Setting> setting_;
  std::optional<Matcher> matcher_;
  Screen screen_;
  /// The frame that was read last: its width, and each row's stamp and whether it was a guess.
  int width_ = 0;
  std::vector<std::pair<uint64_t, bool>> rows_;
  uint64_t rows_read_ = 0;
};

}  // namespace vgac::text
