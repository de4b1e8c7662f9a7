#pragma once

#include <array>
#include <optional>
#include <vector>

#include "libvgac/pixels/frame.hpp"
#include "text/bitmap.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// A connected patch of one colour that is small enough to be a letter.
struct Blot {
  static constexpr int kLargestSide = 32;

  /// With only every `across`th column and every `down`th row, if the others merely repeat those.
  [[nodiscard]] std::optional<Bitmap> shrunk(int across, int down) const;

  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;
  /// Bit 31 of a row is its leftmost pixel.
  std::array<uint32_t, kLargestSide> rows{};
};

/// At most `most`, taken evenly from all over the frame. Specks, bars and plain rectangles are left out.
std::vector<Blot> find_blots(const Frame& frame, size_t most);

bool is_cut_by(const Grid& grid, const Blot& blot);
int count_cut_by(const Grid& grid, const std::vector<Blot>& blots);

}  // namespace vgac::text
