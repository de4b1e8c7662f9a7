#include "text/likeness.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

namespace vgac::text {
namespace {

/// Most glyphs stand on the baseline.
template <typename Glyphs>
int baseline_of(Glyphs&& glyphs) {
  std::array<int, GlyphSize::kTallest + 1> ending{};
  for (const Glyph& glyph : glyphs) {
    if (glyph.character == kUnread || is_alphanumeric(glyph.character))
      ++ending[glyph.bitmap.inked_rows().end];
  }
  return static_cast<int>(std::ranges::max_element(ending) - ending.begin());
}

/// A trimmed bitmap of the size `from`, stretched to `to`.
Bitmap stretched(const Bitmap& bitmap, GlyphSize from, GlyphSize to) {
  Bitmap result;
  for (int y = 0; y < to.height; ++y) {
    const int source_y = (2 * y + 1) * from.height / (2 * to.height);
    for (int x = 0; x < to.width; ++x)
      result.rows[y] |=
          bitmap.at((2 * x + 1) * from.width / (2 * to.width), source_y) ? Bitmap::bit_of(x) : 0;
  }
  return result;
}

GlyphSize extent_of(const Bitmap& bitmap) {
  return {bitmap.inked_columns().size(), bitmap.inked_rows().size()};
}

}  // namespace

Likeness::Likeness(const FontLibrary& library, const Specimen& specimen)
    : baseline_(baseline_of(specimen.rows | std::views::join)) {
  for (const FontLibrary::Face& face : library.faces()) {
    // The capitals of a much smaller font would pass for small letters.
    if (!face.is_complete || std::abs(face.size.width - specimen.size.width) > 2 ||
        10 * std::abs(face.size.height - specimen.size.height) > 3 * specimen.size.height)
      continue;
    const int baseline = baseline_of(face.glyphs);
    for (const Glyph& glyph : face.glyphs) {
      // Beyond ASCII, firmware uses little but boxes, blocks and the VGA's arrows.
      const char32_t character = glyph.character;
      if (character < 0x80 || (character >= U'─' && character <= U'■') ||
          std::u32string_view(U"←↑→↓▲►▼◄").find(character) != std::u32string_view::npos)
        models_.push_back({character, glyph.bitmap.trimmed(), extent_of(glyph.bitmap),
                           baseline - glyph.bitmap.inked_rows().begin});
    }
  }
}

std::map<char32_t, double> Likeness::unlikeness_of(const Bitmap& bitmap) const {
  const Bitmap trimmed = bitmap.trimmed();
  const int rise = baseline_ - bitmap.inked_rows().begin;
  const GlyphSize extent = extent_of(bitmap);
  const int ink = bitmap.ink();
  std::map<char32_t, double> least;
  for (const Model& model : models_) {
    // Fonts differ in their proportions, so shapes are compared at one size. But only size and height tell o
    // from O, and a comma from an apostrophe.
    const auto misfit = [](int one, int other) {
      return std::pow(static_cast<double>(one - other) / (std::max(one, other) + 4), 2);
    };
    const Bitmap fitted = stretched(model.trimmed, model.extent, extent);
    const double unlikeness = static_cast<double>(fitted.distance_to(trimmed)) / (ink + fitted.ink()) +
                              misfit(extent.width, model.extent.width) +
                              2 * misfit(extent.height, model.extent.height) +
                              2 * misfit(std::max(rise, 0), std::max(model.rise, 0));
    const auto known = least.emplace(model.character, unlikeness).first;
    known->second = std::min(known->second, unlikeness);
  }
  return least;
}

}  // namespace vgac::text
