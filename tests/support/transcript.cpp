#include "tests/support/transcript.hpp"

#include <ranges>

#include "image/frames.hpp"
#include "libvgac/base/file.hpp"
#include "text/fonts/font_files.hpp"
#include "text/reading/reader.hpp"

namespace vgac::test {

const std::shared_ptr<const text::FontLibrary>& system_fonts() {
  static const auto fonts = std::make_shared<const text::FontLibrary>(text::load_library({}, {}));
  return fonts;
}

std::string true_text(const std::string& name) {
  return read_file(screens_folder() / "text" / (name + ".txt"), 1 << 20);
}

std::string text_as_drawn(const std::string& name) {
  const Image picture = screen("text/" + name);
  const text::Screen cells = text::Reader(system_fonts()).read(image::to_frame(picture));
  const text::Grid& grid = cells.grid;
  std::map<std::vector<uint32_t>, char32_t> first_drawn;
  std::u32string truth = text::from_utf8(true_text(name));
  int column = cells.console_columns().begin;
  int row = cells.console_rows().begin;
  for (char32_t& character : truth) {
    if (character > 0x7f) {
      std::vector<uint32_t> pixels;
      for (int y = 0; y < grid.cell_height; ++y)
        std::ranges::copy(picture.row(grid.top + row * grid.cell_height + y)
                              .subspan(grid.left + column * grid.cell_width, grid.cell_width),
                          std::back_inserter(pixels));
      character = first_drawn.emplace(pixels, character).first->second;
    }
    column = character == '\n' ? cells.console_columns().begin : column + 1;
    row += character == '\n' ? 1 : 0;
  }
  return text::to_utf8(truth);
}

std::string read_text(const Frame& frame) { return text::Reader(system_fonts()).read(frame).text(); }
std::string read_text(const Image& picture) { return read_text(image::to_frame(picture)); }

Mistakes mistakes_in(const std::string& read, const std::string& truth) {
  std::map<std::pair<int, int>, std::array<char32_t, 2>> cells;
  for (const int side : {0, 1}) {
    std::pair<int, int> place;
    for (const char32_t character : text::from_utf8(side == 0 ? read : truth)) {
      if (character != ' ' && character != '\n') cells[place][side] = character;
      place = character == '\n' ? std::pair(place.first + 1, 0) : std::pair(place.first, place.second + 1);
    }
  }
  Mistakes mistakes;
  for (const auto& [ours, theirs] : cells | std::views::values) {
    mistakes.characters += theirs != 0 ? 1 : 0;
    if (ours != theirs) ++(ours == text::kUnread ? mistakes.unread : mistakes.wrong);
  }
  return mistakes;
}

}  // namespace vgac::test
