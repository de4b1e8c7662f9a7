#include "text/reading/specimen.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <ranges>

#include "libvgac/base/error.hpp"
#include "text/grid/cell_image.hpp"

namespace vgac::text {

Specimen::Specimen(const Frame& frame, const Screen& screen) : size(screen.grid.glyph) {
  if (!screen.has_one_grid)
    throw InputError("the screen's lines lie on several grids; use one that has only one");
  const Grid& grid = screen.grid;
  for (int row = 0; row < grid.rows; ++row) {
    std::vector<Glyph>& glyphs = rows.emplace_back();
    for (int column = 0; column < grid.columns; ++column) {
      const Cell& cell = screen.at(column, row);
      CellImage image = cell.character == ' ' ? CellImage{} : take_cell(frame, grid, column, row);
      if (cell.character != ' ' && image.ink != cell.ink) image = image.inverted(size);
      glyphs.push_back({cell.character, image.bitmap});
    }
  }
}

Font Specimen::font_for(std::u32string_view text, const std::string& name) const {
  std::vector<std::pair<int, std::u32string>> lines;
  int number = 0;
  for (const auto piece : std::views::split(text, U'\n')) {
    std::u32string line(piece.begin(), piece.end());
    std::erase_if(line, [](char32_t one) { return one == ' ' || one == '\t'; });
    ++number;
    if (!line.empty()) lines.emplace_back(number, line);
  }
  std::vector<std::vector<Glyph>> inked = rows;
  for (auto& row : inked) std::erase_if(row, [](const Glyph& glyph) { return glyph.character == ' '; });
  std::erase(inked, std::vector<Glyph>());
  if (inked.size() != lines.size())
    throw InputError(fmt::format("the screen has {} lines of text, and the file {}; give a line for each",
                                 inked.size(), lines.size()));

  std::map<Bitmap, char32_t> names;
  for (size_t index = 0; index < lines.size(); ++index) {
    const auto& [line_number, line] = lines[index];
    if (line.size() != inked[index].size())
      throw InputError(
          fmt::format("line {} has {} characters besides spaces, and the screen has {} there; correct it",
                      line_number, line.size(), inked[index].size()));
    for (size_t at = 0; at < line.size(); ++at) {
      // What 'vgactl text' could not read may be left as it is.
      if (line[at] == kUnread) continue;
      if (!is_printable(line[at]))
        throw InputError(fmt::format("line {} has U+{:04X}, which no cell can hold; remove it", line_number,
                                     static_cast<uint32_t>(line[at])));
      const char32_t earlier = names.emplace(inked[index][at].bitmap, line[at]).first->second;
      if (earlier != line[at])
        throw InputError(fmt::format("line {} has '{}' for a glyph that was '{}' before; correct one of them",
                                     line_number, to_utf8(line.substr(at, 1)), to_utf8({&earlier, 1})));
    }
  }
  Font font{name, size, {}};
  for (const auto& [bitmap, character] : names) font.glyphs.push_back({character, bitmap});
  return font;
}

}  // namespace vgac::text
