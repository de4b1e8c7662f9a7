#pragma once

#include <map>

#include "text/specimen.hpp"

namespace vgac::text {

/// Compares the glyphs of an unknown font with those of the fonts that we have, standing on one baseline.
class Likeness {
 public:
  Likeness(const FontLibrary& library, const Specimen& specimen);

  /// For each character, the least share of ink in which one of its glyphs differs from this one.
  [[nodiscard]] std::map<char32_t, double> unlikeness_of(const Bitmap& bitmap) const;

 private:
  struct Model {
    char32_t character;
    Bitmap trimmed;
    GlyphSize extent;
    /// How far its top is above the baseline.
    int rise;
  };

  std::vector<Model> models_;
  int baseline_ = 0;
};

}  // namespace vgac::text
