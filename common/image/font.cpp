#include "image/font.hpp"

#include <array>

namespace vgac::image {
namespace {

// From space to tilde. Each letter is one row of five pixels, top first, as a digit in base 32.
constexpr std::array<std::string_view, 95> kGlyphs = {
    "",          "4444404", "aaa",       "aavavaa",  "4fke5u4", "op248j3", "cik8lid", "448",     "2488842",
    "8422248",   "04lel4",  "044v44",    "00000c48", "000v",    "00000cc", "11248gg", "ehjlphe", "4c4444e",
    "eh1248v",   "u11e11u", "26aiv22",   "vgu11he",  "68guhhe", "v124888", "ehhehhe", "ehhf12c", "0cc0cc",
    "0cc0c48",   "248g842", "00v0v",     "8421248",  "eh12404", "ehnlnge", "ehhvhhh", "uhhuhhu", "ehggghe",
    "sihhhis",   "vgguggv", "vgguggg",   "ehgnhhf",  "hhhvhhh", "e44444e", "72222ic", "hikokih", "ggggggv",
    "hrllhhh",   "hhpljhh", "ehhhhhe",   "uhhuggg",  "ehhhlid", "uhhukih", "fgge11u", "v444444", "hhhhhhe",
    "hhhhha4",   "hhhllla", "hha4ahh",   "hha4444",  "v1248gv", "e88888e", "gg84211", "e22222e", "4ah",
    "0000000v",  "842",     "00e1fhf",   "gguhhhu",  "00fgggf", "11fhhhf", "00ehvge", "698s888", "00fhhhf1e",
    "gguhhhh",   "40c444e", "2062222ic", "ggikoki",  "c44444e", "00qllll", "00uhhhh", "00ehhhe", "00uhhhugg",
    "00fhhhf11", "00mpggg", "00fge1u",   "88s8896",  "00hhhhf", "00hhha4", "00hhlla", "00ha4ah", "00hhhhf1e",
    "00v248v",   "3448443", "4444444",   "o44244o",  "008l2",
};

}  // namespace

void draw_text(Image& image, int left, int top, std::string_view text, Colour colour, int scale) {
  for (const char letter : text) {
    int y = top + scale;
    for (const char digit : kGlyphs[(letter < ' ' || letter > '~' ? '?' : letter) - ' ']) {
      const int pixels = digit <= '9' ? digit - '0' : digit - 'a' + 10;
      for (int x = 0; x < 5; ++x) {
        if ((pixels >> (4 - x) & 1) != 0) image.fill(left + x * scale, y, scale, scale, colour);
      }
      y += scale;
    }
    left += kCellWidth * scale;
  }
}

}  // namespace vgac::image
