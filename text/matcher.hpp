#pragma once

#include <map>

#include "text/grid_finder.hpp"

namespace vgac::text {

/// Says which character a cell's bitmap is, in one setting.
class Matcher {
 public:
  struct Match {
    char32_t character = kUnread;
    bool is_exact = false;
    /// The glyph is in the commoner colour, as in a heavy letter.
    bool is_inverted = false;
  };

  /// The library must outlive it.
  Matcher(const FontLibrary& library, const Setting& setting);

  Match match(const Bitmap& bitmap);
  /// The characters that the cell could hold if its lowest rows are covered by a cursor.
  [[nodiscard]] std::u32string under_a_cursor(const Bitmap& bitmap) const;

 private:
  [[nodiscard]] std::optional<char32_t> exactly(const Bitmap& bitmap) const;
  [[nodiscard]] std::optional<char32_t> nearly(const Bitmap& bitmap) const;
  [[nodiscard]] Match work_out(const Bitmap& bitmap) const;

  const FontLibrary& library_;
  const FontLibrary::Face* face_;
  GlyphSize size_;
  std::map<Bitmap, Match> seen_;
};

}  // namespace vgac::text
