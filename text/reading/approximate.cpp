#include "text/reading/approximate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "text/grid/blots.hpp"

namespace vgac::text {
namespace {

/// Recognisers are made for print, whose letters are larger than a screen's.
constexpr int kEnlargement = 2;

bool is_read(const Screen& screen, int x, int y) {
  const auto [columns, rows] = screen.grid.cells_under({x, x + 1}, {y, y + 1});
  if (columns.empty() || rows.empty()) return false;
  // A row that is mostly unread is no bitmap font, and its few read cells are accidents.
  const std::span row =
      std::span(screen.cells)
          .subspan(static_cast<size_t>(rows.begin) * screen.grid.columns, screen.grid.columns);
  const Cell& cell = row[columns.begin];
  return !cell.is_picture &&
         (cell.character != kUnread || std::ranges::count(row, kUnread, &Cell::character) <
                                           std::ranges::count_if(row, is_alphanumeric, &Cell::character));
}

/// How far each pixel is from the median of those around it, which makes any ink on any paper stand out.
std::vector<uint8_t> unread_ink(const Frame& frame, const Screen& screen) {
  constexpr int kBlock = 2;
  constexpr int kSamples = 5;
  constexpr int kApart = 5;
  std::vector<uint8_t> ink(static_cast<size_t>(frame.width()) * frame.height());
  for (int top = 0; top + kBlock <= frame.height(); top += kBlock) {
    for (int left = 0; left + kBlock <= frame.width(); left += kBlock) {
      const int channels = is_read(screen, left, top) ? 0 : 3;
      for (int channel = 0; channel < channels; ++channel) {
        std::array<uint8_t, size_t{kSamples} * kSamples> around{};
        for (int index = 0; index < std::ssize(around); ++index)
          around[index] = frame.pixels.row(
              std::clamp(top + (index / kSamples - 2) * kApart, 0, frame.height() - 1),
              channel)[std::clamp(left + (index % kSamples - 2) * kApart, 0, frame.width() - 1)];
        std::ranges::nth_element(around, around.begin() + around.size() / 2);
        for (int pixel = 0; pixel < kBlock * kBlock; ++pixel) {
          const int x = left + pixel % kBlock;
          const int y = top + pixel / kBlock;
          uint8_t& most = ink[y * frame.width() + x];
          most = std::max<int>(most, std::abs(frame.pixels.row(y, channel)[x] - around[around.size() / 2]));
        }
      }
    }
  }
  return ink;
}

/// In black on white, and enlarged smoothly.
std::string sheet_of(const Frame& frame, const Screen& screen) {
  const std::vector<uint8_t> ink = unread_ink(frame, screen);
  const auto at = [&](int x, int y) {
    return ink[std::min(y, frame.height() - 1) * frame.width() + std::min(x, frame.width() - 1)];
  };
  std::string file =
      fmt::format("P5 {} {} 255\n", kEnlargement * frame.width(), kEnlargement * frame.height());
  for (int y = 0; y < kEnlargement * frame.height(); ++y) {
    for (int x = 0; x < kEnlargement * frame.width(); ++x) {
      const int sum =
          at(x / 2, y / 2) + at((x + 1) / 2, y / 2) + at(x / 2, (y + 1) / 2) + at((x + 1) / 2, (y + 1) / 2);
      file += static_cast<char>(255 - std::min(255, sum * 3 / 8));
    }
  }
  return file;
}

/// From the top down, each from left to right. A wide gap parts two lines.
std::vector<std::vector<Word>> lines_of(std::vector<Word> words) {
  std::ranges::sort(words, {}, [](const Word& word) { return word.columns.begin; });
  std::vector<std::vector<Word>> lines;
  for (Word& word : words) {
    const auto line = std::ranges::find_if(lines, [&](const std::vector<Word>& other) {
      const Word& last = other.back();
      return 2 * last.rows.within(word.rows).size() > std::min(last.rows.size(), word.rows.size()) &&
             word.columns.begin - last.columns.end < 5 * std::max(last.rows.size(), word.rows.size());
    });
    (line == lines.end() ? lines.emplace_back() : *line).push_back(std::move(word));
  }
  std::ranges::sort(lines, {},
                    [](const auto& line) { return std::pair(line[0].rows.end / 16, line[0].columns.begin); });
  return lines;
}

bool is_a_good_word(const Word& word) {
  constexpr double kConfident = 80;
  return word.confidence >= kConfident && std::ranges::count_if(word.text, is_alphanumeric) >= 2;
}

bool has_one_width(const std::vector<Word>& words) {
  std::vector<double> widths;
  for (const Word& word : words) {
    // The margins of the first and the last character are no part of the word's width.
    if (word.text.size() >= 4 && is_a_good_word(word))
      widths.push_back(word.columns.size() / (static_cast<double>(word.text.size()) - 0.2));
  }
  if (widths.size() < 5) return false;
  std::ranges::sort(widths);
  return widths[widths.size() * 4 / 5] < 1.07 * widths[widths.size() / 5];
}

}  // namespace

bool has_unread_ink(const Frame& frame, const Screen& screen) {
  constexpr long kAFewWords = 8;
  if (screen.cells.empty()) return std::ssize(find_blots(frame, kAFewWords)) == kAFewWords;
  return std::ranges::count_if(screen.cells, [](const Cell& cell) {
           return cell.is_picture || cell.character == kUnread;
         }) >= kAFewWords;
}

ApproximateText read_approximately(const Frame& frame, const Screen& screen, const Recogniser& recognise) {
  // Larger letters are a logo's.
  constexpr int kTallestText = 48;
  std::vector<Word> words = recognise(sheet_of(frame, screen));
  for (Word& word : words) {
    for (Range* range : {&word.columns, &word.rows})
      *range = {range->begin / kEnlargement, range->end / kEnlargement};
  }
  std::erase_if(words, [](const Word& word) {
    return word.rows.size() > kTallestText || word.text.find_first_not_of(' ') == std::u32string::npos;
  });
  ApproximateText found{.is_scaled = has_one_width(words)};
  // A recogniser finds a word or two in any picture, but is not confident of several.
  if (std::ranges::count_if(words, is_a_good_word) < 3) return found;
  for (const std::vector<Word>& line : lines_of(std::move(words))) {
    if (3 * std::ranges::count_if(line, is_a_good_word) < std::ssize(line)) continue;
    ApproximateText::Line& whole = found.lines.emplace_back();
    for (const Word& word : line)
      whole = {whole.columns.joined(word.columns), whole.rows.joined(word.rows),
               whole.text + (whole.text.empty() ? "" : " ") + printable_line(to_utf8(word.text))};
  }
  return found;
}

std::string whole_text(const Screen& screen, const ApproximateText& approximate) {
  if (approximate.lines.empty()) return screen.text();
  std::string all;
  auto next = approximate.lines.begin();
  const auto add_those_above = [&](int y) {
    const auto first = next;
    for (; next != approximate.lines.end() && (next->rows.begin + next->rows.end) / 2 < y; ++next)
      all += fmt::format("{}{}\n", ApproximateText::kMark, next->text);
    return next != first;
  };
  int row = screen.console_rows().begin;
  for (const std::u32string& line : screen.lines()) {
    const bool has_added = add_those_above(screen.grid.lines_of(row++).end);
    if (!has_added || line.find_first_not_of(U" \ufffd") != std::u32string::npos) all += to_utf8(line) + '\n';
  }
  add_those_above(INT32_MAX);
  return all.erase(all.find_last_not_of('\n') + 1) + '\n';
}

}  // namespace vgac::text
