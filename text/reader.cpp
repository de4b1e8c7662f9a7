#include "text/reader.hpp"

#include <algorithm>
#include <utility>

namespace vgac::text {
namespace {

/// The edge of a logo can be exactly a block, a dot or a dash. So whatever adjoins a piece of a picture
/// belongs to it, unless there are letters too.
void join_pictures(std::span<Cell> row) {
  const bool is_beside_a_picture = std::ranges::any_of(row, &Cell::is_picture) &&
                                   std::ranges::none_of(row, is_alphanumeric, &Cell::character);
  for (Cell& cell : row)
    cell.is_picture |= is_beside_a_picture && cell.character >= U'▀' && cell.character <= U'▟';
  const auto is_empty = [](const Cell& cell) { return cell.character == ' ' && !cell.is_picture; };
  for (auto begin = row.begin(); (begin = std::find_if_not(begin, row.end(), is_empty)) != row.end();) {
    const std::span run(begin, std::find_if(begin, row.end(), is_empty));
    begin += std::ssize(run);
    const auto pictures = std::ranges::count_if(run, &Cell::is_picture);
    const auto letters = std::ranges::count_if(run, is_alphanumeric, &Cell::character);
    if (pictures == 0) continue;
    for (Cell& cell : run) {
      const bool is_picture = pictures > letters;
      if (is_picture || cell.is_picture)
        cell = {is_picture ? U' ' : kUnread, cell.ink, cell.paper, false, is_picture};
    }
  }
}

}  // namespace

std::string Reader::font_name() const {
  return setting_ && setting_->face ? library_->faces()[*setting_->face].name : "";
}

Cell Reader::read_cell(const Frame& frame, int column, int row) {
  const Grid& grid = screen_.grid;
  CellImage image = take_cell(frame, grid, column, row);
  // Some glyphs are each other's inverse, such as the two half blocks. Then the cell before tells the paper.
  const bool is_half_inked = 3 * image.bitmap.ink() > grid.glyph.width * grid.glyph.height;
  if (is_half_inked && column > 0 && colour_distance(screen_.at(column - 1, row).paper, image.ink) < 42)
    image = image.inverted(grid.glyph);
  const Matcher::Match match = matcher_->match(image.bitmap);
  if (match.is_inverted) std::swap(image.ink, image.paper);
  Cell cell{match.character, image.ink, image.paper, match.is_exact && image.misfits == 0};
  const bool is_two_tone = 6 * image.misfits < grid.glyph.width * grid.glyph.height;
  if (match.character != kUnread && is_two_tone) return cell;

  if (const std::u32string possible = is_two_tone ? matcher_->under_a_cursor(image.bitmap) : U"";
      !possible.empty()) {
    // A cursor may hide what tells two characters apart, but it is seen only half of the time.
    const char32_t before = screen_.at(column, row).character;
    const bool is_clear =
        std::ranges::count_if(possible, [](char32_t one) { return one < 0x80 && one != '_'; }) == 1;
    cell.character = possible.find(before) != std::u32string::npos ? before
                     : is_clear                                    ? std::ranges::min(possible)
                                                                   : kUnread;
    cell.is_sure = cell.character != kUnread;
    return cell;
  }
  cell.is_picture = !is_two_tone || ink_runs_on(frame, grid, column, row, image);
  cell.character = cell.is_picture ? U' ' : kUnread;
  return cell;
}

Reader::Count Reader::read_row(const Frame& frame, int row) {
  const Grid& grid = screen_.grid;
  const std::span cells =
      std::span(screen_.cells).subspan(static_cast<size_t>(row) * grid.columns, grid.columns);
  const bool is_guess = holds_guesses(frame, grid, row);
  Count count;
  for (int column = 0; column < grid.columns; ++column) {
    Cell& cell = cells[column] = read_cell(frame, column, row);
    const bool is_inked = cell.character != ' ' || cell.is_picture;
    count.inked += is_inked ? 1 : 0;
    count.exact += is_inked && cell.is_sure ? 1 : 0;
    cell.is_sure &= !is_guess;
  }
  join_pictures(cells);
  ++rows_read_;
  return count;
}

void Reader::adopt(const std::optional<Setting>& setting) {
  setting_ = setting;
  screen_ = {};
  if (!setting) return;
  matcher_.emplace(*library_, *setting);
  screen_ = {setting->grid,
             std::vector<Cell>(static_cast<size_t>(setting->grid.columns) * setting->grid.rows), width_,
             static_cast<int>(rows_.size())};
}

const Screen& Reader::read(const Frame& frame) {
  if (std::exchange(width_, frame.width()) != frame.width() || std::ssize(rows_) != frame.height()) {
    rows_.assign(frame.height(), {UINT64_MAX, false});
    adopt(std::nullopt);
  }
  std::vector<bool> is_stale(screen_.grid.rows);
  bool has_changed = false;
  for (int y = 0; y < frame.height(); ++y) {
    const std::pair present(frame.stamps[y], frame.rows[y].is_guess);
    if (std::exchange(rows_[y], present) == present) continue;
    has_changed = true;
    const int row =
        setting_ && y >= screen_.grid.top ? (y - screen_.grid.top) / screen_.grid.cell_height : -1;
    if (row >= 0 && row < screen_.grid.rows) is_stale[row] = true;
  }
  if (!has_changed) return screen_;
  Count count;
  for (int row = 0; row < screen_.grid.rows; ++row) {
    const Count in_row = is_stale[row] ? read_row(frame, row) : Count{};
    count = {count.inked + in_row.inked, count.exact + in_row.exact};
  }
  if (setting_ && 10 * count.exact >= 9 * count.inked) return screen_;

  const std::optional<Setting> found = find_setting(frame, *library_);
  // A screen in mid-change may show no grid, and then most likely still has the one that it had.
  const bool has_letters = std::ranges::any_of(screen_.cells, is_alphanumeric, &Cell::character);
  if (found == setting_ || ((!found || !found->face) && has_letters && 2 * count.exact >= count.inked))
    return screen_;
  adopt(found);
  for (int row = 0; row < screen_.grid.rows; ++row) read_row(frame, row);
  return screen_;
}

}  // namespace vgac::text
