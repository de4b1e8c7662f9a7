#include "cli/loop/pc.hpp"

#include "libvgac/base/text.hpp"

namespace vgac::cli {

std::vector<text::Highlight> Look::marks() const {
  std::vector<text::Highlight> all = highlights;
  all.insert(all.end(), other_marks.begin(), other_marks.end());
  return all;
}

std::string Look::ending() const {
  constexpr int kLinesToShow = 3;
  if (!is_live) return "There is no live picture.";
  std::string lines;
  int count = 0;
  for (size_t number = rows(); number-- > 0 && count < kLinesToShow;) {
    const std::string line(trimmed(text::printable_line(text::to_utf8(row(number)))));
    if (line.empty()) continue;
    lines.insert(0, "\n" + line);
    ++count;
  }
  return lines.empty() ? "The screen shows no text." : "The screen ends with:" + lines;
}

}  // namespace vgac::cli
