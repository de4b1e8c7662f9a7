#include "text/reading/reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "text/grid/grid_finder.hpp"

namespace vgac::text {
namespace {

int nearest(int pixels, int step) {
  return static_cast<int>(std::lround(static_cast<double>(pixels) / step));
}

/// Writes a row of another grid into the cells that are nearest to where it stands.
void place_row(const Screen& layer, int row, Screen& screen) {
  Range inked;
  for (int column = 0; column < layer.grid.columns; ++column) {
    if (layer.at(column, row).character != ' ' || layer.grid.rows == 1) inked.include(column);
  }
  const Grid& grid = screen.grid;
  const int length = std::min(inked.size(), grid.columns);
  const int first =
      std::clamp(nearest(layer.grid.left + inked.begin * layer.grid.cell_width - grid.left, grid.cell_width),
                 0, grid.columns - length);
  const int target =
      std::clamp(nearest(layer.grid.lines_of(row).begin - grid.top, grid.cell_height), 0, grid.rows - 1);
  for (int at = 0; at < length; ++at) {
    Cell& cell = screen.at(first + at, target);
    const Cell& placed = layer.at(inked.begin + at, row);
    if (cell.character == ' ') {
      cell = placed;
    } else if (placed.character != ' ') {
      cell = {kUnread, placed.ink, placed.paper, false, false, false};
    }
  }
  if (length > 0) screen.rows[target] = layer.rows[row];
  if (layer.cursor && layer.cursor->row == row && inked.contains(layer.cursor->column))
    screen.cursor = {std::min(first + layer.cursor->column - inked.begin, grid.columns - 1), target};
}

}  // namespace

bool Reader::wants_other_grids(size_t strangers_before, const std::vector<bool>& has_changed) const {
  constexpr size_t kMoreThanNoise = 3;
  if (layers_.empty() || layers_[0].alphabet().strangers() - strangers_before >= kMoreThanNoise) return true;
  // A line off the grid may have grown, moved or gone.
  return std::any_of(layers_.begin() + 1, layers_.end(), [&](const Layer& line) {
    const Range lines = line.grid().lines_of(0).within({0, static_cast<int>(has_changed.size())});
    return std::any_of(has_changed.begin() + lines.begin, has_changed.begin() + lines.end, std::identity());
  });
}

void Reader::find_layers(const Frame& frame) {
  const std::optional present = layers_.empty() ? std::nullopt : std::optional(layers_[0].grid());
  std::vector<Layer> before = std::exchange(layers_, {});
  for (const Grid& grid : find_grids(frame, *knowledge_.library, present)) {
    if (const auto kept = std::ranges::find(before, grid, &Layer::grid); kept != before.end()) {
      layers_.push_back(std::move(*kept));
      before.erase(kept);
    } else {
      rows_read_ += layers_.emplace_back(knowledge_, grid).take(frame, std::vector(frame.height(), true));
    }
  }
}

void Reader::compose() {
  screen_ = {.width = width_, .height = static_cast<int>(stamps_.size())};
  if (layers_.empty()) return;
  std::vector<Grid> lines;
  std::transform(layers_.begin() + 1, layers_.end(), std::back_inserter(lines),
                 [](const Layer& line) { return line.grid(); });
  const Screen& console = layers_[0].read(lines);
  // The smallest cells have room for the text of all others.
  const auto area_of = [](const Layer& layer) { return layer.grid().cell_width * layer.grid().cell_height; };
  const Grid& finest = std::ranges::min_element(layers_, {}, area_of)->grid();
  if (finest == console.grid) {
    screen_ = console;
  } else {
    screen_.grid = finest.filling(finest.left, finest.top, screen_.width, screen_.height);
    screen_.cells.resize(static_cast<size_t>(screen_.grid.columns) * screen_.grid.rows);
    screen_.rows.resize(screen_.grid.rows);
    for (int row = 0; row < console.grid.rows; ++row) place_row(console, row, screen_);
  }
  for (Layer& line : std::span(layers_).subspan(1)) place_row(line.read({}), 0, screen_);
  screen_.has_one_grid = lines.empty();
}

const Screen& Reader::read(const Frame& frame) {
  if (std::exchange(width_, frame.width()) != frame.width() || std::ssize(stamps_) != frame.height()) {
    stamps_.assign(frame.height(), UINT64_MAX);
    layers_.clear();
  }
  std::vector<bool> has_changed(frame.height());
  for (int y = 0; y < frame.height(); ++y) has_changed[y] = stamps_[y] != frame.stamps[y];
  const bool has_new_pixels = std::exchange(stamps_, frame.stamps) != frame.stamps;
  if (std::exchange(states_, frame.rows) == frame.rows && !has_new_pixels) return screen_;
  const size_t strangers = layers_.empty() ? 0 : layers_[0].alphabet().strangers();
  for (Layer& layer : layers_) rows_read_ += layer.take(frame, has_changed);
  if (has_new_pixels && wants_other_grids(strangers, has_changed)) find_layers(frame);
  compose();
  return screen_;
}

}  // namespace vgac::text
