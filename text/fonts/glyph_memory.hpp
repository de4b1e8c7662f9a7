#pragma once

#include <map>
#include <optional>

#include "text/fonts/font.hpp"

namespace vgac::text {

/// The names that glyphs of unknown fonts have been given. They are evidence, which later screens can
/// overturn.
class GlyphMemory {
 public:
  struct Recollection {
    char32_t name = 0;
    /// It was clearly the best name. Otherwise it is only a hint.
    bool was_clear = false;
    uint64_t noted_at = 0;
  };

  [[nodiscard]] std::optional<Recollection> recall(GlyphSize size, const Bitmap& bitmap) const;
  void note(GlyphSize size, const Glyph& glyph, bool was_clear = true);
  /// The clear names, as a font for each size.
  [[nodiscard]] std::vector<Font> fonts() const;
  /// Rises whenever a name is new.
  [[nodiscard]] uint64_t version() const { return version_; }

 private:
  std::map<GlyphSize, std::map<Bitmap, Recollection>> by_size_;
  uint64_t version_ = 0;
};

}  // namespace vgac::text
