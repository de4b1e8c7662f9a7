#include "text/fonts/font.hpp"

#include <fmt/core.h>

#include "libvgac/base/error.hpp"
#include "text/unicode.hpp"

namespace vgac::text {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kPsf1Magic = "\x36\x04";
constexpr std::string_view kPsf2Magic = "\x72\xb5\x4a\x86";
constexpr std::string_view kPf2Magic = "FILE\0\0\0\4PFF2"sv;
constexpr std::string_view kRomMagic = "\x55\xaa";

/// The characters of the VGA's own code page, 437.
constexpr std::u32string_view kVgaCharacters =
    U" ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼ !\"#$%&'()*+,-./0123456789:;<=>?"
    U"@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~⌂"
    U"ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐"
    U"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ";
static_assert(kVgaCharacters.size() == 256);

/// Takes bytes from the front of a file, and refuses to run past its end.
class Cursor {
 public:
  explicit Cursor(std::string_view file, size_t offset = 0) : rest_(file) { bytes(offset); }

  std::string_view bytes(size_t count) {
    if (count > rest_.size()) throw InputError("it is cut short or damaged; get a fresh copy");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  std::string_view bytes_before(char end) {
    const std::string_view taken = bytes(rest_.find(end));
    bytes(1);
    return taken;
  }
  uint32_t big_endian(size_t count) {
    uint32_t value = 0;
    for (const unsigned char byte : bytes(count)) value = value << 8 | byte;
    return value;
  }
  uint32_t little_endian(size_t count) {
    uint32_t value = 0;
    for (size_t index = 0; index < count; ++index) value |= big_endian(1) << 8 * index;
    return value;
  }

 private:
  std::string_view rest_;
};

GlyphSize checked_size(int64_t width, int64_t height) {
  if (width < 4 || width > GlyphSize::kWidest || height < 6 || height > GlyphSize::kTallest)
    throw InputError(fmt::format("its glyphs are {}x{}; use a font of 4x6 to {}x{}", width, height,
                                 GlyphSize::kWidest, GlyphSize::kTallest));
  return {static_cast<int>(width), static_cast<int>(height)};
}

size_t bytes_in_a_row(GlyphSize size) { return size.width > 8 ? 2 : 1; }

/// Glyphs with whole bytes for each row, named as in the VGA's code page.
Font read_plain_glyphs(Cursor& cursor, const std::string& name, GlyphSize size, size_t count) {
  if (count > Font::kMostGlyphs)
    throw InputError(fmt::format("it has {} glyphs; use a font of at most {}", count, Font::kMostGlyphs));
  Font font{name, size, std::vector<Glyph>(count)};
  for (size_t index = 0; index < count; ++index) {
    font.glyphs[index].character = index < kVgaCharacters.size() ? kVgaCharacters[index] : 0;
    for (int y = 0; y < size.height; ++y)
      font.glyphs[index].bitmap.rows[y] =
          cursor.big_endian(bytes_in_a_row(size)) << (size.width > 8 ? 0 : 8) & Bitmap::full_row(size.width);
  }
  return font;
}

/// One glyph may stand for several characters that look alike.
char32_t likeliest_of(std::u32string_view characters) {
  char32_t best = 0;
  for (const char32_t character : characters) {
    if (is_printable(character) && (best == 0 || is_likelier(character, best))) best = character;
  }
  return best;
}

Font parse_psf1(std::string_view file, const std::string& name) {
  Cursor cursor(file, kPsf1Magic.size());
  const uint32_t mode = cursor.big_endian(1);
  const GlyphSize size = checked_size(8, cursor.big_endian(1));
  Font font = read_plain_glyphs(cursor, name, size, (mode & 1) != 0 ? 512 : 256);
  if ((mode & 6) == 0) return font;
  for (Glyph& glyph : font.glyphs) {
    std::u32string entry;
    for (char32_t unit = 0; (unit = cursor.little_endian(2)) != 0xffff;) entry += unit;
    // After this mark come sequences of combining characters.
    glyph.character = likeliest_of(entry.substr(0, entry.find(char32_t{0xfffe})));
  }
  return font;
}

Font parse_psf2(std::string_view file, const std::string& name) {
  Cursor header(file, kPsf2Magic.size() + 4);
  Cursor cursor(file, header.little_endian(4));
  const bool has_table = (header.little_endian(4) & 1) != 0;
  const uint32_t count = header.little_endian(4);
  header.bytes(4);
  const uint32_t height = header.little_endian(4);
  const GlyphSize size = checked_size(header.little_endian(4), height);
  Font font = read_plain_glyphs(cursor, name, size, count);
  if (!has_table) return font;
  for (Glyph& glyph : font.glyphs) {
    const std::string_view entry = cursor.bytes_before('\xff');
    glyph.character = likeliest_of(from_utf8(entry.substr(0, entry.find('\xfe'))));
  }
  return font;
}

/// GRUB's font has 57,000 characters. We keep Latin, Greek, Cyrillic and the symbols that consoles draw with.
bool is_for_consoles(char32_t character) {
  return character < 0x180 || (character >= 0x370 && character < 0x460) ||
         (character >= 0x2010 && character < 0x2030) || character == U'€' ||
         (character >= 0x2190 && character < 0x2196) || (character >= 0x2500 && character < 0x2600);
}

Font parse_pf2(std::string_view file, const std::string& name) {
  int ascent = 0;
  int descent = 0;
  Cursor sections(file);
  std::string_view index;
  for (std::string_view kind; (kind = sections.bytes(4)) != "DATA";) {
    const std::string_view content = sections.bytes(sections.big_endian(4));
    if (kind == "ASCE") ascent = static_cast<int>(Cursor(content).big_endian(2));
    if (kind == "DESC") descent = static_cast<int>(Cursor(content).big_endian(2));
    if (kind == "CHIX") index = content;
  }
  constexpr size_t kEntryBytes = 9;
  Font font{name, {}, {}};
  Cursor entries(index);
  for (size_t entry = 0; entry < index.size() / kEntryBytes && font.glyphs.size() < Font::kMostGlyphs;
       ++entry) {
    Glyph glyph{entries.big_endian(4), {}};
    entries.bytes(1);
    Cursor data(file, entries.big_endian(4));
    if (!is_for_consoles(glyph.character) || !is_printable(glyph.character)) continue;
    std::array<int, 5> fields{};
    for (int& field : fields) field = static_cast<int16_t>(data.big_endian(2));
    const auto [width, height, left, bottom, advance] = fields;
    // The first printable character is the space, whose advance is the width of a cell.
    if (font.size.width == 0) font.size = checked_size(advance, ascent + descent);
    const int top = ascent - bottom - height;
    if (advance != font.size.width || std::min({width, height, left, top}) < 0 || left + width > advance ||
        top + height > font.size.height)
      continue;
    // Here the rows follow each other without padding.
    const std::string_view bits = data.bytes((width * height + 7) / 8);
    for (int bit = 0; bit < width * height; ++bit) {
      if ((bits[bit / 8] >> (7 - bit % 8) & 1) != 0)
        glyph.bitmap.rows[top + bit / width] |= Bitmap::bit_of(left + bit % width);
    }
    font.glyphs.push_back(glyph);
  }
  return font;
}

/// A VGA BIOS has no table of its fonts. But each begins with a blank glyph, then a face, and then the same
/// face filled in, whose distance from the first gives the height.
std::vector<Font> parse_vga_bios(std::string_view file, const std::string& name) {
  constexpr std::string_view kTopOfFace = "\x7e\x81\xa5\x81";
  constexpr std::string_view kTopOfFilledFace = "\x7e\xff\xdb\xff";
  constexpr size_t kMostFonts = 8;
  std::vector<Font> fonts;
  for (size_t face = 0;
       fonts.size() < kMostFonts && (face = file.find(kTopOfFace, face + 1)) != std::string_view::npos;) {
    const size_t height = file.substr(face, 20).find(kTopOfFilledFace);
    if (height != 8 && height != 14 && height != 16) continue;
    const size_t before = height + (height == 8 ? 0 : 2);
    if (face < before) continue;
    Cursor cursor(file, face - before);
    fonts.push_back(read_plain_glyphs(cursor, name, {8, static_cast<int>(height)}, kVgaCharacters.size()));
  }
  return fonts;
}

}  // namespace

std::vector<Font> parse_fonts(std::string_view file, const std::string& name) {
  if (file.size() > Font::kLargestFile)
    throw InputError(fmt::format("it is larger than {} MiB; use a smaller font", Font::kLargestFile >> 20));
  std::vector<Font> fonts;
  if (file.starts_with(kPsf1Magic)) fonts = {parse_psf1(file, name)};
  if (file.starts_with(kPsf2Magic)) fonts = {parse_psf2(file, name)};
  if (file.starts_with(kPf2Magic)) fonts = {parse_pf2(file, name)};
  if (file.starts_with(kRomMagic)) fonts = parse_vga_bios(file, name);
  for (Font& font : fonts)
    std::erase_if(font.glyphs, [](const Glyph& glyph) { return !is_printable(glyph.character); });
  if (fonts.empty() || fonts[0].glyphs.empty())
    throw InputError("it holds no bitmap font; use a PSF or PF2 font, or a VGA BIOS image");
  return fonts;
}

std::string encode_psf(const Font& font) {
  constexpr size_t kHeaderBytes = 32;
  constexpr size_t kHasTable = 1;
  const auto height = static_cast<size_t>(font.size.height);
  std::string file(kPsf2Magic);
  for (const size_t field :
       {size_t{0}, kHeaderBytes, kHasTable, font.glyphs.size(), bytes_in_a_row(font.size) * height, height,
        static_cast<size_t>(font.size.width)}) {
    for (int byte = 0; byte < 4; ++byte) file += static_cast<char>(field >> 8 * byte);
  }
  for (const Glyph& glyph : font.glyphs) {
    for (size_t y = 0; y < height; ++y) {
      for (size_t byte = 0; byte < bytes_in_a_row(font.size); ++byte)
        file += static_cast<char>(glyph.bitmap.rows[y] >> (8 - 8 * byte));
    }
  }
  for (const Glyph& glyph : font.glyphs) file += to_utf8({&glyph.character, 1}) + '\xff';
  return file;
}

}  // namespace vgac::text
