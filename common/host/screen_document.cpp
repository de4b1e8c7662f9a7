#include "host/screen_document.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace vgac::host {

using nlohmann::json;

json screen_document(const text::Screen& screen, const text::Marks& marks,
                     const std::optional<text::Place>& cursor, const text::ApproximateText& approximate) {
  const text::Grid& grid = screen.grid;
  const Range columns = screen.console_columns();
  const Range rows = screen.console_rows();
  const json place = {{"left", grid.left + columns.begin * grid.cell_width},
                      {"top", grid.top + rows.begin * grid.cell_height},
                      {"cell_width", grid.cell_width},
                      {"cell_height", grid.cell_height},
                      {"columns", columns.size()},
                      {"rows", rows.size()}};
  const auto listing_of = [&](const std::vector<text::Highlight>& some) {
    json listing = json::array();
    for (const text::Highlight& one : some)
      listing.push_back({{"text", text::to_utf8(one.text)},
                         {"row", one.row - rows.begin},
                         {"column", one.columns.begin - columns.begin},
                         {"width", one.columns.size()},
                         {"sure", one.is_sure},
                         {"sure_where_read", one.is_sure_where_read},
                         {"ink", fmt::format("#{:06x}", one.ink)},
                         {"paper", fmt::format("#{:06x}", one.paper)}});
    return listing;
  };
  const json highlights = listing_of(marks.highlights);
  json lines = json::array();
  for (const auto& line : approximate.lines)
    lines.push_back({{"text", line.text},
                     {"left", line.columns.begin},
                     {"top", line.rows.begin},
                     {"width", line.columns.size()},
                     {"height", line.rows.size()}});
  const bool has_cursor = cursor && columns.contains(cursor->column) && rows.contains(cursor->row);
  return {{"text", screen.text()},
          {"grid", screen.cells.empty() ? json() : place},
          {"sure", std::ranges::all_of(
                       screen.cells, [](const text::Cell& cell) { return cell.is_sure || cell.is_picture; })},
          {"cursor", has_cursor
                         ? json{{"column", cursor->column - columns.begin}, {"row", cursor->row - rows.begin}}
                         : json()},
          {"highlight", highlights.size() == 1 ? highlights[0] : json()},
          {"highlights", highlights},
          {"other_marks", listing_of(marks.others)},
          {"approximate", lines},
          {"whole_text", text::whole_text(screen, approximate)},
          {"scaled", approximate.is_scaled}};
}

json cells_document(const text::Screen& screen) {
  const Range columns = screen.console_columns();
  const Range rows = screen.console_rows();
  json all = json::array();
  for (int row = rows.begin; row < rows.end; ++row) {
    json runs = json::array();
    for (int column = columns.begin; column < columns.end;) {
      const text::Cell& first = screen.at(column, row);
      uint32_t ink = first.ink;
      std::u32string characters;
      for (; column < columns.end; characters += screen.at(column++, row).character) {
        const text::Cell& cell = screen.at(column, row);
        // A space has no ink, and so joins a run of any.
        if (cell.paper != first.paper || cell.is_sure != first.is_sure ||
            (cell.ink != ink && ink != first.paper && cell.character != ' '))
          break;
        if (cell.character != ' ') ink = cell.ink;
      }
      runs.push_back({{"text", text::to_utf8(characters)},
                      {"ink", fmt::format("#{:06x}", ink)},
                      {"paper", fmt::format("#{:06x}", first.paper)},
                      {"sure", first.is_sure}});
    }
    all.push_back(runs);
  }
  return all;
}

}  // namespace vgac::host
