#include "daemon/console/display_painter.hpp"

namespace vgac::service {
namespace {

using host::Display;
using host::DisplayCell;
using Kind = DisplayCell::Kind;

/// A screen without text gets cells that fit the usual terminal, with a line to spare.
constexpr int kPictureColumns = 80;
constexpr int kPictureRows = 23;
/// Each key, and each blink of a cursor, makes its row awaited for a moment. The cells that it has left alone
/// look unsure only after this long, since the row would otherwise flicker.
constexpr Duration kMomentOfChange = 400ms;

uint32_t mean_colour(const Frame& frame, Range columns, Range rows) {
  columns = columns.within({0, frame.width()});
  rows = rows.within({0, frame.height()});
  uint32_t colour = 0;
  for (int channel = 0; channel < 3; ++channel) {
    int sum = 0;
    for (int y = rows.begin; y < rows.end; ++y) {
      const uint8_t* levels = frame.pixels.row(y, channel);
      for (int x = columns.begin; x < columns.end; ++x) sum += levels[x];
    }
    colour = colour << 8 | sum / std::max(1, columns.size() * rows.size());
  }
  return colour;
}

DisplayCell half_blocks(const Frame& frame, Range columns, Range rows) {
  const int middle = (rows.begin + rows.end) / 2;
  return {U'▀', mean_colour(frame, columns, {rows.begin, middle}),
          mean_colour(frame, columns, {middle, rows.end}), Kind::kPicture};
}

void paint_picture(const Frame& frame, Display& display) {
  display.resize(kPictureColumns, kPictureRows);
  const auto share = [](int index, int count, int pixels) {
    return Range{index * pixels / count, (index + 1) * pixels / count};
  };
  for (int row = 0; row < display.rows; ++row) {
    for (int column = 0; column < display.columns; ++column)
      display.at(column, row) = half_blocks(frame, share(column, display.columns, frame.width()),
                                            share(row, display.rows, frame.height()));
  }
}

/// Writes each line near its place, but never over exact text.
void paint_approximate_text(const Reading& reading, Display& display) {
  const Frame& frame = *reading.page->frame;
  for (const text::ApproximateText::Line& line : reading.approximate.lines) {
    const int row = (line.rows.begin + line.rows.end) / 2 * display.rows / frame.height();
    int column = line.columns.begin * display.columns / frame.width();
    const uint32_t paper = mean_colour(frame, line.columns, line.rows);
    const uint32_t ink = (paper >> 8 & 255) < 128 ? 0xffffff : 0;
    for (const char32_t character : text::from_utf8(line.text)) {
      if (row >= display.rows || column >= display.columns) break;
      DisplayCell& cell = display.at(column++, row);
      if (cell.kind != Kind::kSure || cell.character == ' ') cell = {character, ink, paper, Kind::kUnsure};
    }
  }
}

}  // namespace

void DisplayPainter::paint_text(const Reading& reading, const Display& before) {
  const text::Screen& screen = reading.page->screen;
  const text::Grid& grid = screen.grid;
  const Range columns = screen.console_columns();
  const Range rows = screen.console_rows();
  display_.resize(columns.size(), rows.size());
  const bool has_same_size = before.columns == display_.columns && before.rows == display_.rows;
  known_at_.resize(grid.rows);
  for (int row = rows.begin; row < rows.end; ++row) {
    if (!screen.rows[row].is_awaited) known_at_[row] = reading.time;
    const bool is_briefly_awaited =
        screen.rows[row].is_awaited && reading.time - known_at_[row] < kMomentOfChange;
    for (int column = columns.begin; column < columns.end; ++column) {
      const text::Cell& cell = screen.at(column, row);
      DisplayCell& shown = display_.at(column - columns.begin, row - rows.begin);
      const int left = grid.left + column * grid.cell_width;
      shown = cell.is_picture
                  ? half_blocks(*reading.page->frame, {left, left + grid.cell_width}, grid.lines_of(row))
                  : DisplayCell{cell.character, cell.ink, cell.paper};
      const bool was_so =
          has_same_size && before.at(column - columns.begin, row - rows.begin).looks_like(shown);
      if (!cell.is_picture && !cell.has_sure_shape && !(is_briefly_awaited && was_so))
        shown.kind = Kind::kUnsure;
    }
  }
  if (reading.cursor && columns.contains(reading.cursor->column) && rows.contains(reading.cursor->row))
    display_.cursor = {reading.cursor->column - columns.begin, reading.cursor->row - rows.begin};
  if (const auto& found = reading.page->marks.highlights; found.size() == 1)
    display_.highlight = {found[0].columns.begin - columns.begin, found[0].row - rows.begin};
}

const Display& DisplayPainter::paint(const Reading& reading) {
  display_.state = name_of(reading.state);
  if (!reading.page) return display_;
  if (reading.page->screen.cells.empty()) {
    paint_picture(*reading.page->frame, display_);
  } else {
    paint_text(reading, Display(display_));
  }
  paint_approximate_text(reading, display_);
  return display_;
}

}  // namespace vgac::service
