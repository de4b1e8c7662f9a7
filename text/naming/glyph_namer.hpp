#pragma once

#include "text/naming/likeness.hpp"
#include "text/unicode.hpp"

namespace vgac::text {

/// The cost by which any other name must be worse, for a name to count.
constexpr float kClearlyWorse = 3.5;

/// What is known of one glyph that is to be named.
struct Dossier {
  Bitmap bitmap;
  /// How often it is on the screen. One that is not keeps its `name`, and only tells how the others are
  /// spelt.
  int count = 0;
  /// By its shape, and by what it was called before.
  std::map<char32_t, float> costs;
  char32_t name = kUnread;
};

/// Each letter is the index of a dossier.
using GlyphWord = std::u16string;

/// Gives each dossier that is on the screen a name, or kUnread where another would do nearly as well.
void name_glyphs(std::span<Dossier> dossiers, std::span<const GlyphWord> words);

}  // namespace vgac::text
