#pragma once

#include <functional>

#include "libvgac/pixels/frame.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// A word that a recogniser has found, with the pixels that it covers.
struct Word {
  Range columns;
  Range rows;
  /// From 0 to 100.
  double confidence = 0;
  std::u32string text;
};

/// Reads the words in a PGM picture.
using Recogniser = std::function<std::vector<Word>(const std::string& picture_file)>;

/// Text that is in no bitmap font, and so may have wrong characters.
struct ApproximateText {
  /// What is put before each such line in plain text.
  static constexpr std::string_view kMark = "≈ ";

  struct Line {
    Range columns;
    Range rows;
    std::string text;
  };

  std::vector<Line> lines;
  /// Its characters all have one width, so it is a console that has been scaled.
  bool is_scaled = false;
};

/// Whether the frame has enough ink that is not in the screen's text to be worth a recogniser's seconds.
bool has_unread_ink(const Frame& frame, const Screen& screen);
ApproximateText read_approximately(const Frame& frame, const Screen& screen, const Recogniser& recognise);
/// The screen's text with the approximate lines, each marked, where they stand.
std::string whole_text(const Screen& screen, const ApproximateText& approximate);

}  // namespace vgac::text
