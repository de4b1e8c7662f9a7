#pragma once

#include <memory>
#include <set>

#include "text/fonts/glyph_memory.hpp"
#include "text/naming/glyph_namer.hpp"

namespace vgac::text {

/// What all the alphabets of one reader draw on.
struct FontKnowledge {
  /// It takes some milliseconds at first, and is needed only for a font that we lack.
  const Likeness& likeness();

  std::shared_ptr<const FontLibrary> library;
  GlyphMemory memory;
  std::optional<Likeness> models{};
};

/// The bitmaps that have been seen in one grid, and which character each is.
class Alphabet {
 public:
  /// A bitmap's number. 0 is the empty one.
  using Letter = char16_t;

  struct Meaning {
    char32_t character = kUnread;
    /// It is that character's very glyph, and not only near to it.
    bool is_exact = false;
    /// If it is a glyph or a space with a cursor over it, the characters that it could be.
    std::u32string under_a_cursor{};
  };

  /// A word on the screen, in a row whose shapes can be trusted.
  struct Sighting {
    GlyphWord word;
    bool is_finished = false;
  };

  /// `knowledge` must outlive it.
  Alphabet(FontKnowledge& knowledge, GlyphSize size);

  Letter letter_for(const Bitmap& bitmap);
  [[nodiscard]] const Bitmap& bitmap_of(Letter letter) const { return entries_[letter].bitmap; }
  /// Whether this is a glyph of any font that we have or remember.
  [[nodiscard]] bool knows(const Bitmap& bitmap) const;
  /// Picks the font that has the glyphs of most cells.
  void choose_face(const std::map<Letter, int>& cells_by_letter);
  /// Names the glyphs, unless the words are all in that font.
  void revise(const std::vector<Sighting>& words);
  const Meaning& meaning_of(Letter letter);

  /// Empty unless the screen is in one of the library's fonts.
  [[nodiscard]] std::string font_name() const { return face_ != nullptr && !is_foreign_ ? face_->name : ""; }
  [[nodiscard]] size_t letters() const { return entries_.size(); }
  /// Those that were no known glyph when they were first seen.
  [[nodiscard]] size_t strangers() const { return strangers_; }

 private:
  struct Entry {
    Bitmap bitmap;
    std::optional<Meaning> meaning{};
    /// What the last naming that it took part in made of it.
    std::optional<char32_t> name{};
    std::map<char32_t, float> shape_costs{};
  };
  struct Count {
    int all = 0;
    int finished = 0;
  };
  using Census = std::map<Letter, Count>;

  /// The name that needs no further evidence, whatever the screen's font.
  [[nodiscard]] std::optional<char32_t> certain_name(const Bitmap& bitmap) const;
  [[nodiscard]] Meaning work_out(const Entry& entry) const;
  /// Leaves out the bitmaps that noise has made of the face's glyphs.
  void discount_noise(Census& census);
  [[nodiscard]] bool speaks_against_the_face(Letter letter, Count count) const;
  [[nodiscard]] bool is_a_cursor(Letter letter, const Census& census) const;
  [[nodiscard]] std::map<char32_t, float> costs_of(Letter letter);
  void measure_proportions(std::vector<Bitmap> bitmaps);
  void name(const Census& census);
  void forget_meanings();

  FontKnowledge* knowledge_;
  GlyphSize size_;
  std::vector<Entry> entries_;
  std::map<Bitmap, Letter> letters_;
  size_t strangers_ = 0;

  /// The font that has most of the screen's glyphs, and whether the screen is in another one all the same.
  const FontLibrary::Face* face_ = nullptr;
  bool is_foreign_ = false;
  bool is_noisy_ = false;
  /// If so, by how much it lowers a name's cost that the face has the very glyph.
  float trust_in_face_ = 0;
  /// The glyphs that the last naming gave names to.
  std::vector<Glyph> named_;
  Census census_at_naming_;
  /// The letters and digits of the screen's font, from this screen and earlier ones.
  std::set<Bitmap> font_;
  Proportions proportions_;
  /// The words of this screen and of earlier ones.
  std::set<GlyphWord> words_;
  size_t words_at_naming_ = 0;
};

}  // namespace vgac::text
