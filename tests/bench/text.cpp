// How exactly and how fast screens are read as text, beside plain Tesseract.
#include <numeric>
#include <utility>

#include "host/process.hpp"
#include "image/frames.hpp"
#include "image/png.hpp"
#include "tests/bench/trials.hpp"
#include "tests/support/transcript.hpp"
#include "text/reading/reader.hpp"

namespace vgac::bench {
namespace {

using namespace test;

std::string plain_tesseract(const Image& picture) {
  return host::run_program(
             {"env", "OMP_THREAD_LIMIT=1", "tesseract", "stdin", "stdout", "--psm", "6", "--dpi", "96"},
             image::encode_png(picture))
      .output;
}

/// Tesseract keeps no cells, so it is judged by the fewest edits to its text, with spaces and line ends left
/// out.
double share_of_edits(const std::string& read, const std::string& truth) {
  std::array texts = {characters_of(read), characters_of(truth)};
  for (std::u32string& one : texts) std::erase_if(one, [](char32_t character) { return character <= ' '; });
  std::vector<int> edits(texts[1].size() + 1);
  std::iota(edits.begin(), edits.end(), 0);
  for (const char32_t character : texts[0]) {
    int diagonal = edits[0]++;
    for (size_t at = 1; at < edits.size(); ++at)
      diagonal = std::exchange(edits[at], std::min({edits[at] + 1, edits[at - 1] + 1,
                                                    diagonal + (character == texts[1][at - 1] ? 0 : 1)}));
  }
  return static_cast<double>(edits.back()) / static_cast<double>(texts[1].size());
}

Figures accuracy(const Plan& plan, const std::string& name, const std::string& analog, bool is_packaged) {
  const Image source = screen("text/" + name);
  const std::string truth = text_as_drawn(name);
  Figures figures;
  Mistakes worst;
  for (unsigned seed = 1; seed <= 3; ++seed) {
    Rig rig(scene(source), board_of(plan, analog, seed));
    // The times of the targets for pixels.
    rig.run((source.width() <= 720 ? 10s : source.width() <= 800 ? 15s : 30s) * (analog == "poor" ? 2 : 1));
    const Mistakes found = mistakes_in(read_text(*rig.frame), truth);
    worst = {found.characters, std::max(worst.wrong, found.wrong), std::max(worst.unread, found.unread)};
    if (seed == 1 && analog == "typical")
      figures.push_back({"Tesseract misses", 100 * share_of_edits(plain_tesseract(rig.picture()), truth), "%",
                         kLess, true});
  }
  figures.push_back({"wrong", static_cast<double>(worst.wrong), "faults", at_most(0)});
  figures.push_back({"unread", percent(worst.unread, worst.characters), "%",
                     at_most(!is_packaged       ? 1
                             : analog == "poor" ? 0.1
                                                : 0)});
  return figures;
}

double best_milliseconds(int runs, const std::function<void()>& work) {
  Duration best = 1h;
  for (int run = 0; run < runs; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::steady_clock::now() - start);
  }
  return to_milliseconds(best);
}

Figures reading_speed() {
  const Image picture = screen("text/linux-vga-9x16");
  const Frame frame = image::to_frame(picture);
  text::Reader reader(system_fonts());
  const double whole = best_milliseconds(20, [&] { text::Reader(system_fonts()).read(frame); });
  const double still = best_milliseconds(20, [&] { reader.read(frame); });
  const double theirs = best_milliseconds(3, [&] { plain_tesseract(picture); });
  return {{"whole screen", whole, "ms", at_most(10), true},
          {"the same frame again", still, "ms", kLess, true},
          {"Tesseract", theirs, "ms", kLess, true}};
}

}  // namespace

void plan_text(Plan& plan) {
  for (const std::string name : {"linux-vga-9x16", "linux-vga-9x8", "grub-unifont", "linux-fb-terminus",
                                 "linux-fb-8x16", "kernel-16x32", "uefi-start", "uefi-help", "uefi-memmap"}) {
    const bool is_packaged = !name.starts_with("uefi") && !name.starts_with("kernel");
    const std::string font = is_packaged ? "packaged font" : "unknown font";
    for (const std::string analog : {"reference", "typical", "poor"}) {
      plan.add(fmt::format("text/{}/{}/{}", analog, font, name),
               analog == "typical" && (name == "linux-vga-9x16" || name == "kernel-16x32"),
               [=, &plan] { return accuracy(plan, name, analog, is_packaged); });
    }
  }
  plan.add("reading/80x25", false, reading_speed);
}

}  // namespace vgac::bench
