#include "text/reading/layer.hpp"

#include <algorithm>

namespace vgac::text {
namespace {

/// Any photograph has some colour that makes a dot or a dash, but none that makes a letter.
constexpr int kInkOfALetter = 10;

/// A thin bar along the top is the shadow of the row above.
bool is_a_shadow(const Bitmap& bitmap, GlyphSize size) {
  const Range columns = bitmap.inked_columns();
  const Range rows = bitmap.inked_rows();
  return rows.end <= 2 && rows.begin == 0 && 2 * columns.size() > size.width &&
         bitmap.ink() == columns.size() * rows.size();
}

/// So is a bar down one side, or else it is the edge of a panel.
bool is_an_edge(const Bitmap& bitmap, GlyphSize size) {
  const Range columns = bitmap.inked_columns();
  return (columns.begin == 0 || columns.end == size.width) && bitmap.ink() == columns.size() * size.height;
}

}  // namespace

Layer::Layer(FontKnowledge& knowledge, const Grid& grid)
    : knowledge_(&knowledge),
      alphabet_(knowledge, grid.glyph),
      samples_(static_cast<size_t>(grid.columns) * grid.rows),
      screen_{.grid = grid,
              .cells = std::vector<Cell>(samples_.size()),
              .rows = std::vector<RowOfCells>(grid.rows)} {}

std::span<Layer::Sample> Layer::samples_of(int row) {
  return std::span(samples_).subspan(static_cast<size_t>(row) * grid().columns, grid().columns);
}

CellImage Layer::best_image(const Frame& frame, int column, int row) const {
  const GlyphSize size = grid().glyph;
  const Sample* before = column > 0 ? &samples_[row * grid().columns + column - 1] : nullptr;
  CellImage image = take_cell(frame, grid(), column, row);
  if (image.bitmap == Bitmap()) return image;
  // A heavy letter has more ink than paper, but not at its borders. Some glyphs are each other's inverse,
  // such as the two half blocks, and then the cell before tells the paper.
  if (3 * image.bitmap.ink() > size.width * size.height) {
    const double inked = image.bitmap.inked_share_of_margin(size);
    const bool follows_its_ink =
        before != nullptr && colour_distance(before->paper, image.ink) < kLeastContrast;
    if (inked > 0.7 || (inked > 0.3 && follows_its_ink)) image = image.inverted(size);
  }
  if (is_a_shadow(image.bitmap, size)) return {{}, image.paper, image.paper};
  if (alphabet_.knows(image.bitmap))
    return image.bitmap.ink() < kInkOfALetter ? image : CellImage{image.bitmap, image.ink, image.paper};
  if (alphabet_.knows(image.bitmap.inverted(size))) return image.inverted(size);
  if (is_an_edge(image.bitmap, size)) return {{}, image.paper, image.paper};
  // On a gradient, or with a shadow, only the ink is of one colour.
  for (const CellImage& other :
       image.colours > 2 ? single_inks(frame, grid(), column, row) : std::vector<CellImage>()) {
    const bool goes_on = before != nullptr && before->letter != 0 && before->is_two_tone &&
                         colour_distance(before->ink, other.ink) < kLeastContrast / 2;
    if ((goes_on || other.bitmap.ink() >= kInkOfALetter) && alphabet_.knows(other.bitmap)) return other;
  }
  return image;
}

void Layer::take_row(const Frame& frame, int row) {
  const GlyphSize size = grid().glyph;
  for (int column = 0; column < grid().columns; ++column) {
    const CellImage image = best_image(frame, column, row);
    const bool is_faint =
        image.colours > 2 && 2 * colour_distance(image.ink, image.paper) < 3 * kLeastContrast;
    samples_of(row)[column] = {alphabet_.letter_for(image.bitmap),
                               image.ink,
                               image.paper,
                               6 * image.misfits < size.width * size.height,
                               image.misfits > 0 || is_faint,
                               ink_runs_on(frame, grid(), column, row, image)};
  }
  screen_.rows[row] = state_of_row(frame, grid(), row);
}

int Layer::take(const Frame& frame, const std::vector<bool>& has_changed) {
  // Noise and photographs bring new bitmaps without end.
  constexpr size_t kMostLetters = 4000;
  const bool starts_anew = alphabet_.letters() > kMostLetters + samples_.size();
  if (starts_anew) alphabet_ = Alphabet(*knowledge_, grid().glyph);
  int taken = 0;
  for (int row = 0; row < grid().rows; ++row) {
    const Range lines = grid().lines_of(row).within({0, frame.height()});
    if (starts_anew ||
        std::any_of(has_changed.begin() + lines.begin, has_changed.begin() + lines.end, std::identity())) {
      take_row(frame, row);
      ++taken;
    } else {
      screen_.rows[row] = state_of_row(frame, grid(), row);
    }
  }
  screen_.width = frame.width();
  screen_.height = frame.height();
  return taken;
}

// A cell that is no letter is a *scrap* if it has more than two colours, or if its ink runs on wherever it is
// seen. The edge of a logo can be exactly a block, a dot or a dash. So all of a run of cells is a picture if
// it has more scraps than letters, and so is all but the words and boxes in a row that is mostly scraps.
void Layer::find_pictures(int row, const std::vector<bool>& stands_free,
                          const std::map<Alphabet::Letter, int>& shown) {
  const std::span samples = samples_of(row);
  const auto is_empty = [](const Sample& sample) { return sample.letter == 0 || sample.is_covered; };
  const auto character_of = [&](const Sample& sample) {
    return alphabet_.meaning_of(sample.letter).character;
  };
  // Ink that runs on into a line of text has only met its letters.
  constexpr long kLettersOfAFullLine = 16;
  const bool adjoins_text =
      row > 0 && std::ranges::count_if(samples_of(row - 1), [&](const Sample& sample) {
                   return sample.letter != 0 && !sample.has_misfits && stands_free[sample.letter];
                 }) >= kLettersOfAFullLine;
  // A poor signal tints the edges of letters. A photograph has such tints too, but never one shape twice.
  const auto is_shaped_like_a_letter = [&](const Sample& sample) {
    return stands_free[sample.letter] && shown.at(sample.letter) > 1 &&
           alphabet_.bitmap_of(sample.letter).ink() >= kInkOfALetter;
  };
  const auto is_scrap = [&](const Sample& sample) {
    return !is_empty(sample) &&
           (!sample.is_two_tone ||
            (sample.has_misfits && !is_shaped_like_a_letter(sample) &&
             !is_alphanumeric(character_of(sample)) && !is_drawing(character_of(sample))) ||
            (character_of(sample) == kUnread && !stands_free[sample.letter] && !adjoins_text));
  };
  const auto is_letter = [&](const Sample& sample) {
    return !is_empty(sample) && !is_scrap(sample) &&
           (is_alphanumeric(character_of(sample)) || character_of(sample) == kUnread);
  };
  const long letters_in_row = std::ranges::count_if(samples, is_letter);
  const bool is_mostly_scraps = std::ranges::count_if(samples, is_scrap) > letters_in_row;
  for (Sample& sample : samples) sample.is_picture = false;
  for (auto begin = samples.begin();
       (begin = std::find_if_not(begin, samples.end(), is_empty)) != samples.end();) {
    const std::span run(begin, std::find_if(begin, samples.end(), is_empty));
    const long scraps = std::ranges::count_if(run, is_scrap);
    const long letters = std::ranges::count_if(run, is_letter);
    // Ink that stands among words is part of their line, whatever it looks like.
    constexpr long kNear = 6;
    const std::span around(begin - std::min(kNear, begin - samples.begin()),
                           run.end() + std::min(kNear, samples.end() - run.end()));
    const bool is_among_words = scraps < 2 * kNear && std::ranges::count_if(around, is_letter) >= 3 + letters;
    const bool is_in_a_line =
        !is_mostly_scraps && (is_among_words || (run.size() == 1 && letters_in_row >= 2 * kNear));
    const bool is_word_or_box =
        std::ranges::count_if(run, is_alphanumeric, character_of) > scraps ||
        std::ranges::all_of(run, [](char32_t one) { return is_one_of(one, kBoxLines); }, character_of);
    const bool is_picture = !is_in_a_line && (scraps > letters || (is_mostly_scraps && !is_word_or_box));
    for (Sample& sample : run) sample.is_picture = is_picture;
    begin = run.end();
  }
}

void Layer::revise_alphabet() {
  std::vector<bool> stands_free(alphabet_.letters());
  std::map<Alphabet::Letter, int> shown;
  for (const Sample& sample : samples_) {
    if (sample.letter == 0 || sample.is_covered) continue;
    if (!sample.clings) stands_free[sample.letter] = true;
    ++shown[sample.letter];
  }
  // In some fonts the rows touch, and then that is no sign of a picture.
  std::set<Alphabet::Letter> touching;
  for (const Sample& sample : samples_) {
    if (sample.clings && stands_free[sample.letter] && !sample.has_misfits) touching.insert(sample.letter);
  }
  constexpr size_t kMoreThanBoxes = 6;
  if (touching.size() >= kMoreThanBoxes) stands_free.assign(stands_free.size(), true);
  alphabet_.choose_face(shown);
  std::vector<bool> is_known(alphabet_.letters());
  for (const auto& [letter, count] : shown) is_known[letter] = alphabet_.knows(alphabet_.bitmap_of(letter));
  const auto is_mostly_known = [&](std::span<const Sample> samples) {
    int lead = 0;
    for (const Sample& sample : samples) lead += sample.letter == 0 ? 0 : is_known[sample.letter] ? 1 : -3;
    return lead >= 0;
  };
  const bool is_in_a_known_font = is_mostly_known(samples_);
  std::vector<Alphabet::Sighting> words;
  for (int row = 0; row < grid().rows; ++row) {
    find_pictures(row, stands_free, shown);
    // Nothing is learnt from a row that may be half drawn.
    const RowOfCells& state = screen_.rows[row];
    if (state.is_awaited || (state.is_guess && !state.outlined_at)) continue;
    // If the screen scrolls while the beam is in a row, that has the top of one line and the bottom of the
    // next. Its many new glyphs would pass for another font, and cast doubt on the names of all others.
    const bool may_be_torn = state.outlined_at && is_in_a_known_font && !is_mostly_known(samples_of(row));
    bool is_in_a_word = false;
    for (const Sample& sample : samples_of(row)) {
      const bool is_glyph =
          sample.letter != 0 && !sample.is_picture && !sample.is_covered && !sample.has_misfits;
      if (is_glyph && !is_in_a_word) words.push_back({{}, !state.is_guess && !may_be_torn});
      if (is_glyph) words.back().word += sample.letter;
      is_in_a_word = is_glyph;
    }
  }
  alphabet_.revise(words);
}

Cell Layer::read_cell(int column, int row) {
  const Sample& sample = samples_of(row)[column];
  const RowOfCells& state = screen_.rows[row];
  if (sample.is_picture || sample.is_covered)
    return {' ', sample.ink, sample.paper, !sample.is_picture, sample.is_picture, !sample.is_picture};
  const Alphabet::Meaning& meaning = alphabet_.meaning_of(sample.letter);
  Cell cell{sample.is_two_tone ? meaning.character : kUnread, sample.ink, sample.paper};
  bool is_exact = meaning.is_exact;
  if (const std::u32string& possible = meaning.under_a_cursor; !possible.empty() && sample.is_two_tone) {
    // A cursor may hide what tells two characters apart, but it is seen only half of the time.
    const char32_t before = screen_.at(column, row).character;
    const bool is_clear =
        std::ranges::count_if(possible, [](char32_t one) { return one < 0x80 && one != '_'; }) == 1;
    cell.character = possible.find(before) != std::u32string::npos ? before
                     : is_clear                                    ? std::ranges::min(possible)
                                                                   : kUnread;
    is_exact = true;
    screen_.cursor = {column, row};
  }
  // Two specks of noise make a perfect middle dot.
  constexpr int kSpecks = 4;
  if (state.is_guess && cell.character >= 0x80 && alphabet_.bitmap_of(sample.letter).ink() <= kSpecks)
    cell.character = kUnread;
  cell.is_sure = cell.character != kUnread && !state.is_guess && !state.is_awaited;
  cell.is_exact_glyph = cell.character != kUnread && is_exact && !sample.has_misfits;
  cell.has_sure_shape = cell.is_sure || (cell.is_exact_glyph && !state.is_awaited);
  return cell;
}

bool Layer::lies_in(std::span<const Grid> others, int column, int row) const {
  const Bitmap& bitmap = alphabet_.bitmap_of(samples_[row * grid().columns + column].letter);
  int inside = 0;
  for (int y = 0; y < grid().glyph.height; ++y) {
    for (int x = 0; x < grid().glyph.width; ++x) {
      const int left = grid().left + column * grid().cell_width + x * grid().across;
      const int top = grid().lines_of(row).begin + y * grid().down;
      const auto holds_it = [&](const Grid& other) {
        const auto [columns, rows] = other.cells_under({left, left + 1}, {top, top + 1});
        return !columns.empty() && !rows.empty();
      };
      inside += bitmap.at(x, y) && std::ranges::any_of(others, holds_it) ? 1 : 0;
    }
  }
  return 2 * inside >= bitmap.ink();
}

const Screen& Layer::read(std::span<const Grid> others) {
  for (Sample& sample : samples_) sample.is_covered = false;
  for (const Grid& other : others) {
    const auto [columns, rows] = grid().cells_under(other);
    for (int row = rows.begin; row < rows.end; ++row) {
      for (int column = columns.begin; column < columns.end; ++column)
        samples_of(row)[column].is_covered = lies_in(others, column, row);
    }
  }
  revise_alphabet();
  screen_.cursor.reset();
  for (int row = 0; row < grid().rows; ++row) {
    for (int column = 0; column < grid().columns; ++column) screen_.at(column, row) = read_cell(column, row);
  }
  return screen_;
}

}  // namespace vgac::text
