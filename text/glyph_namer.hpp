#pragma once

#include <functional>

#include "text/specimen.hpp"

namespace vgac::text {

/// A word that a recogniser has found, and the rows of pixels that it covers.
struct Word {
  Range rows;
  std::u32string text;
};

/// Reads the words in a PGM picture.
using Recogniser = std::function<std::vector<Word>(const std::string& picture_file)>;

/// Names the specimen's unread glyphs, as far as the votes are clear.
Font name_glyphs(const Specimen& specimen, const FontLibrary& library, const Recogniser& recognise);

}  // namespace vgac::text
