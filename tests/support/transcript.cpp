#include "tests/support/transcript.hpp"

#include <boost/locale/encoding_utf.hpp>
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

std::u32string characters_of(const std::string& utf8) {
  return boost::locale::conv::utf_to_utf<char32_t>(utf8);
}

std::string text_as_drawn(const std::string& name) {
  const Image picture = screen("text/" + name);
  // The recordings that have more than ASCII are Linux's, whose cells begin in the corner.
  const int cell_width = name.starts_with("linux-vga") ? 9 : name.ends_with("16x32") ? 16 : 8;
  const int cell_height = name.ends_with("9x8") ? 8 : name.ends_with("16x32") ? 32 : 16;
  std::map<std::vector<uint32_t>, char32_t> first_drawn;
  std::u32string truth = characters_of(true_text(name));
  int column = 0;
  int row = 0;
  for (char32_t& character : truth) {
    if (character > 0x7f) {
      std::vector<uint32_t> pixels;
      for (int y = 0; y < cell_height; ++y)
        std::ranges::copy(picture.row(row * cell_height + y).subspan(column * cell_width, cell_width),
                          std::back_inserter(pixels));
      character = first_drawn.emplace(pixels, character).first->second;
    }
    column = character == '\n' ? 0 : column + 1;
    row += character == '\n' ? 1 : 0;
  }
  return boost::locale::conv::utf_to_utf<char>(truth);
}

std::string read_text(const Frame& frame) { return text::Reader(system_fonts()).read(frame).text(); }
std::string read_text(const Image& picture) { return read_text(image::to_frame(picture)); }

Mistakes mistakes_in(const std::string& read, const std::string& truth) {
  std::map<std::pair<int, int>, std::array<char32_t, 2>> cells;
  for (const int side : {0, 1}) {
    std::pair<int, int> place;
    for (const char32_t character : characters_of(side == 0 ? read : truth)) {
      if (character != ' ' && character != '\n') cells[place][side] = character;
      place = character == '\n' ? std::pair(place.first + 1, 0) : std::pair(place.first, place.second + 1);
    }
  }
  Mistakes mistakes;
  for (const auto& [ours, theirs] : cells | std::views::values) {
    mistakes.characters += theirs != 0 ? 1 : 0;
    if (ours != theirs) ++(ours == U'\ufffd' ? mistakes.unread : mistakes.wrong);
  }
  return mistakes;
}

}  // namespace vgac::test
