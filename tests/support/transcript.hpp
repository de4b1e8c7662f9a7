#pragma once

#include "tests/support/rig.hpp"
#include "text/fonts/font_library.hpp"

namespace vgac::test {

/// The fonts of the system's packages, loaded once.
const std::shared_ptr<const text::FontLibrary>& system_fonts();
std::u32string characters_of(const std::string& utf8);
/// The true text of a recording in the folder `text`.
std::string true_text(const std::string& name);
/// The same, but where the recording's font draws two characters with the very same pixels, as some do the
/// single and the double box lines, the first of them on the screen stands for both.
std::string text_as_drawn(const std::string& name);
std::string read_text(const Frame& frame);
std::string read_text(const Image& picture);

struct Mistakes {
  /// Of the true text, without its spaces.
  long characters = 0;
  long wrong = 0;
  long unread = 0;
};
/// Cell by cell.
Mistakes mistakes_in(const std::string& read, const std::string& truth);

}  // namespace vgac::test
