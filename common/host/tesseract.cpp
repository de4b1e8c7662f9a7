#include "host/tesseract.hpp"

#include "host/process.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::host {

std::vector<text::Word> run_tesseract(const std::string& picture_file) {
  constexpr unsigned kMostSeconds = 120;
  // On one thread, since its threads spin while they wait. Mode 11 finds text wherever it stands.
  const Finished run =
      run_program({"env", "OMP_THREAD_LIMIT=1", "tesseract", "stdin", "stdout", "--psm", "11", "--dpi", "200",
                   "-c", "tessedit_do_invert=0", "-c", "tessedit_create_tsv=1"},
                  picture_file, kMostSeconds);
  if (!run.succeeded)
    throw Error(
        "Tesseract did not run, so text that is in no bitmap font stays unread; run 'sudo apt install "
        "tesseract-ocr'");
  std::vector<text::Word> words;
  for (const std::string& line : split(run.output, "\n")) {
    // The level, five numbers, the box, the confidence and the text. Level 5 is a word.
    const std::vector<std::string> fields = split(line, "\t");
    if (fields.size() != 12 || fields[0] != "5") continue;
    const auto number = [&](size_t index) {
      return static_cast<int>(parse_integer(fields[index]).value_or(0));
    };
    words.push_back({{number(6), number(6) + number(8)},
                     {number(7), number(7) + number(9)},
                     parse_number(fields[10]).value_or(0),
                     text::from_utf8(fields[11])});
  }
  return words;
}

}  // namespace vgac::host
