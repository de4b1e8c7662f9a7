#include "tests/support/terminal.hpp"

#include <ranges>

#include "libvgac/base/file.hpp"

namespace vgac::test {

Terminal::Terminal(int cell_width) : cell_width_(cell_width), glyphs_{{' ', {}}} {
  const Image sample = screen("text/linux-vga-9x16");
  const std::string text = read_file(screens_folder() / "text/linux-vga-9x16.txt", 1 << 16);
  int top = 0;
  for (const auto line : std::views::split(text, '\n')) {
    for (int column = 0; column < std::ssize(line) && static_cast<unsigned char>(line[column]) < 0x80;
         ++column) {
      Glyph glyph{};
      for (int y = 0; y < kCellHeight; ++y) {
        for (int x = 0; x < 9; ++x) glyph[y][x] = is_lit(sample.at(column * 9 + x, top + y));
      }
      glyphs_.try_emplace(line[column], glyph);
    }
    top += kCellHeight;
  }
}

void Terminal::draw(Image& picture, int line, int column, std::string_view text, image::Colour ink,
                    image::Colour paper) const {
  for (const char letter : text) {
    for (int y = 0; y < kCellHeight; ++y) {
      for (int x = 0; x < cell_width_; ++x)
        picture.row(line * kCellHeight + y)[column * cell_width_ + x] =
            glyphs_.at(letter)[y][x] ? ink : paper;
    }
    ++column;
  }
}

}  // namespace vgac::test
