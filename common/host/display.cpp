#include "host/display.hpp"

#include <nlohmann/json.hpp>

#include "libvgac/base/error.hpp"
#include "text/grid/cell_image.hpp"

namespace vgac::host {
namespace {

using nlohmann::json;

std::span<const DisplayCell> row_of(const Display& display, int row) {
  return {&display.at(0, row), static_cast<size_t>(display.columns)};
}

/// By how many rows the text has moved up, if saying so saves sending some.
int scroll_between(const Display& older, const Display& newer) {
  const auto characters_kept = [&](int distance) {
    long kept = 0;
    for (int row = 0; row + distance < newer.rows; ++row) {
      const auto cells = row_of(newer, row);
      if (std::ranges::equal(cells, row_of(older, row + distance), {}, &DisplayCell::character,
                             &DisplayCell::character))
        kept += newer.columns - std::ranges::count(cells, U' ', &DisplayCell::character);
    }
    return kept;
  };
  int best = 0;
  long most_kept = characters_kept(0) + newer.columns;
  for (int distance = 1; distance < newer.rows; ++distance) {
    const long kept = characters_kept(distance);
    if (kept <= most_kept) continue;
    best = distance;
    most_kept = kept;
  }
  return best;
}

/// Adds the runs of like cells that cover all the differences in one row.
void add_runs(const Display& older, const Display& newer, int row, json& runs) {
  // Sending so many unchanged cells again is cheaper than beginning another run.
  constexpr int kLongestBridge = 20;
  for (int begin = 0; begin < newer.columns; ++begin) {
    if (older.at(begin, row).looks_like(newer.at(begin, row))) continue;
    DisplayCell style = newer.at(begin, row);
    int last = begin;
    for (int column = begin + 1; column < newer.columns && column - last <= kLongestBridge; ++column) {
      const DisplayCell& cell = newer.at(column, row);
      if (!cell.looks_like(
              {cell.character, style.character == ' ' ? cell.ink : style.ink, style.paper, style.kind}))
        break;
      if (style.character == ' ') style = {cell.character, cell.ink, style.paper, style.kind};
      if (!older.at(column, row).looks_like(cell)) last = column;
    }
    std::u32string characters;
    for (int column = begin; column <= last; ++column) characters += newer.at(column, row).character;
    runs.push_back({row, begin, text::to_utf8(characters), style.ink, style.paper, style.kind});
    begin = last;
  }
}

json place_json(const std::optional<text::Place>& place) {
  return place ? json{place->row, place->column} : json();
}

int within(const json& number, int end) {
  const long value = number;
  if (value < 0 || value >= end)
    throw Error("the daemon has sent a screen that makes no sense; is it vgacd?");
  return static_cast<int>(value);
}

}  // namespace

bool DisplayCell::looks_like(const DisplayCell& other) const {
  constexpr int kNoise = 24;
  return character == other.character && kind == other.kind &&
         text::colour_distance(paper, other.paper) <= kNoise &&
         (character == ' ' || text::colour_distance(ink, other.ink) <= kNoise);
}

void Display::resize(int new_columns, int new_rows) {
  columns = new_columns;
  rows = new_rows;
  cells.assign(static_cast<size_t>(columns) * rows, {});
  cursor = highlight = std::nullopt;
}

json Display::catch_up_with(const Display& newer) {
  json changes = json::object();
  const auto make = [&](const char* name, const json& value) {
    apply({{name, value}});
    changes[name] = value;
  };
  if (state != newer.state) make("state", newer.state);
  if (columns != newer.columns || rows != newer.rows) make("size", {newer.rows, newer.columns});
  if (const int distance = scroll_between(*this, newer); distance > 0) make("scroll", distance);
  json runs = json::array();
  for (int row = 0; row < rows; ++row) add_runs(*this, newer, row, runs);
  if (!runs.empty()) make("runs", runs);
  if (cursor != newer.cursor) make("cursor", place_json(newer.cursor));
  if (highlight != newer.highlight) make("highlight", place_json(newer.highlight));
  return changes;
}

void Display::apply(const json& changes) {
  constexpr int kLongestSide = 1024;
  state = changes.value("state", state);
  if (changes.contains("size"))
    resize(within(changes["size"].at(1), kLongestSide), within(changes["size"].at(0), kLongestSide));
  if (changes.contains("scroll")) {
    const long leaving = static_cast<long>(within(changes["scroll"], rows)) * columns;
    std::fill(std::shift_left(cells.begin(), cells.end(), leaving), cells.end(), DisplayCell());
  }
  for (const json& run : changes.value("runs", json::array())) {
    const int row = within(run.at(0), rows);
    int column = within(run.at(1), columns);
    const auto kind = static_cast<DisplayCell::Kind>(within(run.at(5), 3));
    for (const char32_t character : text::from_utf8(text::printable_line(run.at(2).get<std::string>())))
      at(within(column++, columns), row) = {character, run.at(3), run.at(4), kind};
  }
  for (const auto& [name, place] : {std::pair{"cursor", &cursor}, std::pair{"highlight", &highlight}}) {
    if (!changes.contains(name)) continue;
    const json& given = changes[name];
    *place = given.is_null()
                 ? std::nullopt
                 : std::optional(text::Place{within(given.at(1), columns), within(given.at(0), rows)});
  }
}

}  // namespace vgac::host
