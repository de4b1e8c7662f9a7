#include "text/naming/alphabet.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "text/fonts/matcher.hpp"

namespace vgac::text {
const Likeness& FontKnowledge::likeness() { return models ? *models : models.emplace(*library); }

Alphabet::Alphabet(FontKnowledge& knowledge, GlyphSize size)
    : knowledge_(&knowledge), size_(size), entries_(1), letters_{{Bitmap(), 0}} {}

bool Alphabet::knows(const Bitmap& bitmap) const {
  return (face_ != nullptr && face_->find(bitmap) != nullptr) ||
         !knowledge_->library->names_of(size_, bitmap).empty() || knowledge_->memory.recall(size_, bitmap);
}

Alphabet::Letter Alphabet::letter_for(const Bitmap& bitmap) {
  const auto [known, is_new] = letters_.try_emplace(bitmap, entries_.size());
  if (is_new) {
    entries_.push_back({bitmap});
    strangers_ += face_ != nullptr && face_->find(bitmap) != nullptr ? 0 : 1;
  }
  return known->second;
}

void Alphabet::forget_meanings() {
  for (Entry& entry : entries_) entry.meaning.reset();
}

void Alphabet::choose_face(const std::map<Letter, int>& cells_by_letter) {
  const auto cells_where = [&](const auto& counts) {
    long cells = 0;
    for (const auto& [letter, count] : cells_by_letter) cells += counts(entries_[letter].bitmap) ? count : 0;
    return cells;
  };
  const auto glyphs_in = [&](const FontLibrary::Face& face) {
    return cells_where([&](const Bitmap& one) { return face.find(one) != nullptr; });
  };
  const long all = cells_where([](const Bitmap&) { return true; });
  const FontLibrary::Face* best = face_;
  long most = face_ != nullptr ? glyphs_in(*face_) : 0;
  for (const FontLibrary::Face& face : knowledge_->library->faces()) {
    const long count = face.size == size_ && most < all ? glyphs_in(face) : 0;
    if (count > std::exchange(most, std::max(most, count))) best = &face;
  }
  if (std::exchange(face_, best) != best) forget_meanings();
}

std::optional<char32_t> Alphabet::certain_name(const Bitmap& bitmap) const {
  if (bitmap == Bitmap()) return ' ';
  const Glyph* glyph = face_ != nullptr ? face_->find(bitmap) : nullptr;
  if (glyph != nullptr && (face_->is_own || is_drawing(glyph->character))) return glyph->character;
  if (const auto taught =
          glyph == nullptr || is_foreign_ ? knowledge_->library->own_name_of(size_, bitmap) : std::nullopt)
    return taught;
  if (glyph != nullptr) return std::nullopt;
  const std::u32string names = knowledge_->library->names_of(size_, bitmap);
  return names.size() == 1 && is_drawing(names[0]) ? names[0] : as_lines(bitmap, size_);
}

Alphabet::Meaning Alphabet::work_out(const Entry& entry) const {
  const bool trusts_face = face_ != nullptr && (!is_foreign_ || trust_in_face_ > 4 * kClearlyWorse);
  if (is_foreign_ && entry.name && (entry.name != kUnread || !trusts_face))
    return {*entry.name, entry.name != kUnread};
  if (const auto name = certain_name(entry.bitmap)) return {*name, true};
  if (const Glyph* glyph = trusts_face ? face_->find(entry.bitmap) : nullptr)
    return {glyph->character, !is_in_another_script(glyph->character)};
  if (const auto known = knowledge_->memory.recall(size_, entry.bitmap); known && known->was_clear)
    return {known->name, true};
  // In a font that we lack, a bitmap that is nearly one character may well be another that has yet to show.
  const std::span<const Glyph> glyphs = trusts_face ? face_->glyphs : named_;
  std::u32string covered = under_a_cursor(entry.bitmap, size_, glyphs);
  if (!covered.empty() || !trusts_face || !face_->is_complete) return {kUnread, false, std::move(covered)};
  return {nearly(entry.bitmap, size_, glyphs, is_noisy_).value_or(kUnread)};
}

const Alphabet::Meaning& Alphabet::meaning_of(Letter letter) {
  Entry& entry = entries_[letter];
  return entry.meaning ? *entry.meaning : entry.meaning.emplace(work_out(entry));
}

void Alphabet::discount_noise(Census& census) {
  // A damaged glyph is rare beside the whole one. The glyph of another font stands in its place.
  constexpr size_t kMoreThanLookalikes = 5;
  std::vector<Letter> strangers;
  std::vector<std::pair<Bitmap, int>> whole = {{{}, INT32_MAX}};
  for (const auto& [letter, count] : census) {
    const Bitmap& bitmap = entries_[letter].bitmap;
    face_ != nullptr && face_->find(bitmap) != nullptr ? void(whole.emplace_back(bitmap, count.all))
                                                       : strangers.push_back(letter);
  }
  std::vector<Letter> damaged;
  std::ranges::copy_if(strangers, std::back_inserter(damaged), [&](Letter letter) {
    return std::ranges::any_of(whole, [&](const auto& one) {
      return one.second > census[letter].all && one.first.distance_to(entries_[letter].bitmap) <= 2;
    });
  });
  const bool is_noisy = damaged.size() >= kMoreThanLookalikes && 4 * damaged.size() >= strangers.size();
  if (std::exchange(is_noisy_, is_noisy) != is_noisy) forget_meanings();
  if (!is_noisy) return;
  for (const Letter letter : strangers) {
    if (census[letter].all <= 2 || std::ranges::binary_search(damaged, letter)) census.erase(letter);
  }
}

bool Alphabet::speaks_against_the_face(Letter letter, Count count) const {
  const Bitmap& bitmap = entries_[letter].bitmap;
  if (certain_name(bitmap)) return false;
  if (face_ == nullptr) return true;
  // Another font's t can be our font's Greek tau.
  if (const Glyph* glyph = face_->find(bitmap)) return is_in_another_script(glyph->character);
  if (!under_a_cursor(bitmap, size_, face_->glyphs).empty())
    return count.all > (bitmap.inked_rows().size() == 1 ? 1 : 2) && bitmap.inked_rows().size() <= 2;
  // Noise seldom does the same twice, except in rows that are still guesses.
  return count.finished > 1 || !face_->is_complete || !nearly(bitmap, size_, face_->glyphs, false);
}

bool Alphabet::is_a_cursor(Letter letter, const Census& census) const {
  // A screen has only one. An underscore is thinner, as a rule.
  const Bitmap& bitmap = entries_[letter].bitmap;
  if (census.at(letter).all > 1 || (face_ != nullptr && face_->find(bitmap) != nullptr)) return false;
  std::vector<Glyph> others;
  for (const Letter other : census | std::views::keys) others.push_back({kUnread, entries_[other].bitmap});
  const std::u32string covered = under_a_cursor(bitmap, size_, others);
  return covered.starts_with(' ') ? bitmap.inked_rows().size() > (proportions_.has_double_rows ? 2 : 1) ||
                                        entries_[letter].name == U' '
                                  : !covered.empty();
}

std::map<char32_t, float> Alphabet::costs_of(Letter letter) {
  Entry& entry = entries_[letter];
  // Some fonts draw a hyphen from border to border.
  if (certain_name(entry.bitmap) == U'─') return {{U'─', 0}, {'-', 1 + trust_in_face_}};
  if (const auto name = certain_name(entry.bitmap)) return {{*name, 0}};
  if (entry.shape_costs.empty())
    entry.shape_costs = knowledge_->likeness().costs_of(entry.bitmap, proportions_);
  std::map<char32_t, float> costs = entry.shape_costs;
  // The lines of a box reach the cells beside them.
  const Range columns = entry.bitmap.inked_columns();
  const Range rows = entry.bitmap.inked_rows();
  if (std::ranges::count(std::array{columns.begin == 0, columns.end == size_.width, rows.begin == 0,
                                    rows.end == size_.height},
                         true) < 2)
    std::erase_if(costs, [](const auto& one) { return is_one_of(one.first, kBoxLines); });
  const auto favour = [&](char32_t name, float by) {
    costs.emplace(name, kClearlyWorse).first->second -= by;
  };
  const Glyph* glyph = face_ != nullptr ? face_->find(entry.bitmap) : nullptr;
  if (glyph != nullptr) {
    costs[glyph->character] = is_in_another_script(glyph->character)
                                  ? -std::min(trust_in_face_, 2 * kClearlyWorse)
                                  : -trust_in_face_;
  } else {
    for (const char32_t name : knowledge_->library->names_of(size_, entry.bitmap))
      favour(name, is_accented(name) && trust_in_face_ > 4 * kClearlyWorse ? 2 * kClearlyWorse : 0);
  }
  if (const auto known = knowledge_->memory.recall(size_, entry.bitmap))
    favour(known->name, (known->was_clear ? 1.5F : 0.3F) * kClearlyWorse);
  return costs;
}

void Alphabet::measure_proportions(std::vector<Bitmap> bitmaps) {
  // A short or half drawn screen has too few whole glyphs to show where the letters stand, and with wrong
  // proportions an O is taken for an o. So the letters and digits that earlier screens gave names to count
  // too, unless this screen has many glyphs and hardly any of those. Then it is in another font.
  constexpr long kManyGlyphs = 20;
  const long strangers =
      std::ranges::count_if(bitmaps, [&](const Bitmap& one) { return !font_.contains(one); });
  if (strangers >= kManyGlyphs && 4 * strangers > 3 * std::ssize(bitmaps)) font_.clear();
  std::erase_if(bitmaps, [&](const Bitmap& one) { return font_.contains(one); });
  bitmaps.insert(bitmaps.end(), font_.begin(), font_.end());
  if (const Proportions measured = Proportions::of(bitmaps);
      std::exchange(proportions_, measured) != measured) {
    for (Entry& entry : entries_) entry.shape_costs.clear();
  }
}

void Alphabet::name(const Census& census) {
  std::vector<Bitmap> bitmaps;
  float in_face = 0;
  float strangers = 0;
  for (const auto& [letter, count] : census) {
    const Bitmap& bitmap = entries_[letter].bitmap;
    if (is_drawing(certain_name(bitmap).value_or(0))) continue;
    bitmaps.push_back(bitmap);
    const bool is_in_face = face_ != nullptr && face_->find(bitmap) != nullptr;
    in_face += is_in_face ? 1 : 0;
    // What only unfinished rows have may be no glyph at all.
    strangers += !is_in_face && count.finished > 0 ? 1 : 0;
  }
  measure_proportions(bitmaps);
  constexpr float kMostTrust = 30;
  // The more glyphs the screen shares with the face, the likelier it is that they mean the same in both.
  trust_in_face_ = kMostTrust * std::pow(in_face / (in_face + strangers + 0.5F), 10.0F);
  std::vector<Dossier> dossiers;
  for (const Entry& entry : entries_)
    dossiers.push_back({.bitmap = entry.bitmap, .name = entry.name.value_or(kUnread)});
  for (const auto& [letter, count] : census) {
    if (is_a_cursor(letter, census)) {
      entries_[letter].name.reset();
      continue;
    }
    dossiers[letter].count = count.all;
    dossiers[letter].costs = costs_of(letter);
  }
  // A glyph that has gone without a name was most likely half drawn, and so were its words.
  std::erase_if(words_, [&](const GlyphWord& word) {
    return std::ranges::any_of(
        word, [&](Letter one) { return dossiers[one].name == kUnread && !census.contains(one); });
  });
  name_glyphs(dossiers, std::vector(words_.begin(), words_.end()));
  named_.clear();
  for (const auto& [letter, count] : census) {
    const Dossier& dossier = dossiers[letter];
    if (dossier.count == 0) continue;
    entries_[letter].name = dossier.name;
    if (dossier.name == kUnread) continue;
    named_.push_back({dossier.name, dossier.bitmap});
    if (count.finished > 0 && is_alphanumeric(dossier.name)) font_.insert(dossier.bitmap);
    if (count.finished > 0 && !certain_name(dossier.bitmap)) knowledge_->memory.note(size_, named_.back());
  }
  words_at_naming_ = words_.size();
  census_at_naming_ = census;
  forget_meanings();
}

void Alphabet::revise(const std::vector<Sighting>& words) {
  // A font has fewer glyphs than this on a screen, and the rest is noise.
  constexpr size_t kMostGlyphs = 200;
  constexpr size_t kMostWords = 2000;
  Census census;
  for (const auto& [word, is_finished] : words) {
    for (const Letter letter : word)
      census[letter] = {census[letter].all + 1, census[letter].finished + (is_finished ? 1 : 0)};
  }
  discount_noise(census);
  for (int least = 2; least == 2 || census.size() > kMostGlyphs; ++least) {
    std::erase_if(census, [&](const auto& one) {
      return one.second.all < least &&
             (least > 2 || (one.second.finished == 0 && !knows(entries_[one.first].bitmap)));
    });
  }
  if (census.empty()) return;
  const bool is_foreign = std::ranges::any_of(
      census, [&](const auto& one) { return speaks_against_the_face(one.first, one.second); });
  if (std::exchange(is_foreign_, is_foreign) != is_foreign) forget_meanings();
  if (!is_foreign) return;
  if (words_.size() > kMostWords) words_.clear();
  for (const Sighting& sighting : words) words_.insert(sighting.word);
  // A doubt may have come from a glyph that has gone since, such as half of a letter.
  const bool has_other_evidence =
      words_.size() != words_at_naming_ ||
      !std::ranges::equal(census | std::views::keys, census_at_naming_ | std::views::keys);
  const auto wants_a_name = [&](const auto& one) {
    const Entry& entry = entries_[one.first];
    if (!entry.name) return !is_a_cursor(one.first, census);
    return entry.name == kUnread ? has_other_evidence
                                 : one.second.finished > 0 && !certain_name(entry.bitmap) &&
                                       !knowledge_->memory.recall(size_, entry.bitmap);
  };
  // Many further words may also overturn a name.
  if (4 * words_.size() > 5 * words_at_naming_ || std::ranges::any_of(census, wants_a_name)) name(census);
}

}  // namespace vgac::text
