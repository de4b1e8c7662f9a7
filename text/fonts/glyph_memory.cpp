#include "text/fonts/glyph_memory.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace vgac::text {

std::optional<GlyphMemory::Recollection> GlyphMemory::recall(GlyphSize size, const Bitmap& bitmap) const {
  const auto glyphs = by_size_.find(size);
  if (glyphs == by_size_.end() || !glyphs->second.contains(bitmap)) return std::nullopt;
  return glyphs->second.at(bitmap);
}

void GlyphMemory::note(GlyphSize size, const Glyph& glyph, bool was_clear) {
  // Noise adds glyphs that never come again, so the oldest make room. One that is still in use is named anew.
  constexpr size_t kMostOfASize = 1000;
  std::map<Bitmap, Recollection>& glyphs = by_size_[size];
  Recollection& known = glyphs[glyph.bitmap];
  if (known.was_clear && (known.name == glyph.character || !was_clear)) return;
  known = {glyph.character, was_clear, ++version_};
  if (glyphs.size() > kMostOfASize)
    glyphs.erase(std::ranges::min_element(glyphs, {}, [](const auto& one) { return one.second.noted_at; }));
}

std::vector<Font> GlyphMemory::fonts() const {
  std::vector<Font> all;
  for (const auto& [size, glyphs] : by_size_) {
    Font font{fmt::format("named-{}x{}", size.width, size.height), size, {}};
    for (const auto& [bitmap, known] : glyphs) {
      if (known.was_clear) font.glyphs.push_back({known.name, bitmap});
    }
    if (!font.glyphs.empty()) all.push_back(std::move(font));
  }
  return all;
}

}  // namespace vgac::text
