// Tesseract misreads about one character in ten on a console. But equal glyphs are the same character, so
// each reading of a glyph is only a vote. It also makes some mistakes every time, such as 8 or @ for a
// slashed zero, so the glyphs of the fonts that we have vote too, by their likeness.
#include "text/glyph_namer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>

#include "text/likeness.hpp"

namespace vgac::text {
namespace {

using Row = std::vector<Glyph>;

/// From this share of differing ink on, two glyphs have nothing to do with each other.
constexpr double kNothingLike = 0.4;

/// Enough rows to hold each unread glyph a few times. Tesseract takes a tenth of a second for each.
std::vector<const Row*> choose_rows(const Specimen& specimen) {
  constexpr int kEnoughSightings = 4;
  constexpr size_t kMostRows = 40;
  std::vector<const Row*> chosen;
  std::map<Bitmap, int> sightings;
  for (const Row& row : specimen.rows) {
    const auto is_wanted = [&](const Glyph& glyph) {
      return glyph.character == kUnread && sightings[glyph.bitmap] < kEnoughSightings;
    };
    if (chosen.size() == kMostRows || std::ranges::none_of(row, is_wanted)) continue;
    chosen.push_back(&row);
    for (const Glyph& glyph : row) ++sightings[glyph.bitmap];
  }
  return chosen;
}

/// The rows in black on white, enlarged to the size of print, with rounded strokes and room between the
/// lines.
struct Sheet {
  Sheet(const std::vector<const Row*>& rows, GlyphSize glyph, double across_by, double down_by)
      : size(glyph), across(across_by), down(down_by), line_height(size.height * 3 / 2) {
    const auto is_ink = [&](int x, int y) {
      const int row = y / line_height - 1;
      const int column = x / size.width - 1;
      return row >= 0 && row < std::ssize(rows) && column >= 0 && column < std::ssize(*rows[row]) &&
                     y % line_height < size.height &&
                     (*rows[row])[column].bitmap.at(x % size.width, y % line_height)
                 ? 1.0
                 : 0.0;
    };
    const auto width = static_cast<int>(static_cast<double>(rows[0]->size() + 2) * size.width * across);
    const auto height = static_cast<int>(static_cast<double>(rows.size() + 2) * line_height * down);
    file = fmt::format("P5 {} {} 255\n", width, height);
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        const auto left = static_cast<int>(x / across);
        const auto top = static_cast<int>(y / down);
        const auto along = [&](int line) {
          return std::lerp(is_ink(left, line), is_ink(left + 1, line), x / across - left);
        };
        file +=
            static_cast<char>(std::lround(255 * (1 - std::lerp(along(top), along(top + 1), y / down - top))));
      }
    }
  }

  [[nodiscard]] int row_of(const Word& word) const {
    return static_cast<int>((word.rows.begin + word.rows.end) / 2.0 / down) / line_height - 1;
  }

  GlyphSize size;
  double across;
  double down;
  int line_height;
  std::string file;
};

/// What is known of one unread glyph.
struct Dossier {
  [[nodiscard]] double unlikeness_to(char32_t character) const {
    const auto found = unlikeness.find(character);
    return found == unlikeness.end() ? kNothingLike : std::min(found->second, kNothingLike);
  }

  /// How likely each character is. Tesseract's mistakes repeat, so its votes count less than in proportion.
  [[nodiscard]] std::map<char32_t, double> chances() const {
    constexpr double kWithoutAVote = 0.03;
    constexpr double kSpread = 0.04;
    std::map<char32_t, double> all;
    for (char32_t character = '!'; character <= '~'; ++character) all[character] = kWithoutAVote;
    // Tesseract never votes for an arrow or a box, so for those a close likeness must do.
    for (const auto& [character, share] : unlikeness)
      all.emplace(character, share < 0.15 ? 5 * kWithoutAVote : 0);
    for (const auto& [character, count] : votes) all[character] = std::sqrt(count);
    // It may also be a character that no voter knows.
    all[kUnread] = 100 * kWithoutAVote;
    for (auto& [character, chance] : all) chance *= std::exp(-unlikeness_to(character) / kSpread);
    return all;
  }

  std::map<char32_t, double> unlikeness;
  std::map<char32_t, double> votes;
};
using Dossiers = std::map<Bitmap, Dossier>;

/// Tesseract drops some characters and adds others, so its line is matched with the glyphs at the least cost.
void count_votes(Row glyphs, const std::u32string& read, Dossiers& dossiers) {
  constexpr double kGap = 0.3;
  std::erase_if(glyphs, [](const Glyph& glyph) { return glyph.character == ' '; });
  const auto pairing = [&](size_t glyph, size_t letter) {
    const auto dossier = dossiers.find(glyphs[glyph].bitmap);
    return dossier != dossiers.end()                 ? dossier->second.unlikeness_to(read[letter])
           : glyphs[glyph].character == read[letter] ? 0
                                                     : kNothingLike;
  };
  std::vector cost(glyphs.size() + 1, std::vector<double>(read.size() + 1));
  for (size_t glyph = 0; glyph <= glyphs.size(); ++glyph) {
    for (size_t letter = 0; letter <= read.size(); ++letter)
      cost[glyph][letter] = glyph == 0 || letter == 0
                                ? kGap * static_cast<double>(glyph + letter)
                                : std::min({cost[glyph - 1][letter - 1] + pairing(glyph - 1, letter - 1),
                                            cost[glyph - 1][letter] + kGap, cost[glyph][letter - 1] + kGap});
  }
  for (size_t glyph = glyphs.size(), letter = read.size(); glyph > 0 && letter > 0;) {
    if (cost[glyph][letter] == cost[glyph - 1][letter] + kGap) {
      --glyph;
    } else if (cost[glyph][letter] == cost[glyph][letter - 1] + kGap) {
      --letter;
    } else if (const auto dossier = dossiers.find(glyphs[--glyph].bitmap);
               read[--letter] < 0x80 && dossier != dossiers.end()) {
      ++dossier->second.votes[read[letter]];
    }
  }
}

/// Names the glyphs, the clearest first. A font has one glyph for each character, so each name that is given
/// makes the rest clearer.
std::vector<Glyph> elect(const Dossiers& dossiers, std::map<char32_t, Bitmap> taken) {
  std::map<Bitmap, std::map<char32_t, double>> open;
  for (const auto& [bitmap, dossier] : dossiers) open[bitmap] = dossier.chances();
  std::vector<Glyph> named;
  while (true) {
    constexpr double kClearMajority = 0.7;
    std::pair<double, Glyph> clearest{kClearMajority, {}};
    for (const auto& [bitmap, chances] : open) {
      double sum = 0;
      std::pair<double, char32_t> best;
      for (const auto& [character, chance] : chances) {
        // A glyph with a wrong pixel or two may share its name. Any other seldom does.
        const auto holder = taken.find(character);
        const bool is_free = holder == taken.end() || 12 * holder->second.distance_to(bitmap) <= bitmap.ink();
        sum += is_free ? chance : chance / 100;
        if (is_free && character != kUnread) best = std::max(best, {chance, character});
      }
      if (best.first / sum > clearest.first) clearest = {best.first / sum, {best.second, bitmap}};
    }
    const Glyph& glyph = clearest.second;
    if (glyph.character == 0) return named;
    named.push_back(glyph);
    taken.emplace(glyph.character, glyph.bitmap);
    open.erase(glyph.bitmap);
  }
}

}  // namespace

Font name_glyphs(const Specimen& specimen, const FontLibrary& library, const Recogniser& recognise) {
  const GlyphSize size = specimen.size;
  Font font{fmt::format("learnt-{}x{}", size.width, size.height), size, {}};
  const std::vector<const Row*> rows = choose_rows(specimen);
  if (rows.empty()) return font;
  // A font has fewer glyphs than this on a screen. The rest is noise.
  constexpr size_t kMostAtOnce = 200;
  const Likeness likeness(library, specimen);
  Dossiers dossiers;
  for (const Bitmap& bitmap : specimen.commonest_unread(kMostAtOnce))
    dossiers[bitmap].unlikeness = likeness.unlikeness_of(bitmap);
  // Tesseract's mistakes differ with the size and the shape of the print.
  for (const auto& [cell_width, cell_height] : {std::pair{20.0, 40.0}, {28.0, 44.0}}) {
    const Sheet sheet(rows, size, cell_width / size.width, cell_height / size.height);
    std::map<int, std::u32string> lines;
    for (const Word& word : recognise(sheet.file)) lines[sheet.row_of(word)] += word.text;
    for (int row = 0; row < std::ssize(rows); ++row) count_votes(*rows[row], lines[row], dossiers);
  }
  std::map<char32_t, Bitmap> taken;
  for (const Glyph& glyph : specimen.rows | std::views::join) {
    if (glyph.character != kUnread) taken.emplace(glyph.character, glyph.bitmap);
  }
  font.glyphs = elect(dossiers, taken);
  return font;
}

}  // namespace vgac::text
