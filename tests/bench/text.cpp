// Prints how exactly and how fast screens are read as text, beside plain Tesseract.
#include <numeric>
#include <utility>

#include "host/process.hpp"
#include "image/frames.hpp"
#include "image/png.hpp"
#include "tests/bench/table.hpp"
#include "tests/support/transcript.hpp"
#include "text/reading/reader.hpp"

namespace {

using namespace vgac;
using namespace vgac::test;

std::string plain_tesseract(const Image& picture) {
  return host::run_program(
             {"env", "OMP_THREAD_LIMIT=1", "tesseract", "stdin", "stdout", "--psm", "6", "--dpi", "96"},
             image::encode_png(picture))
      .output;
}

/// Tesseract keeps no cells, so it is judged by the fewest edits to its text, with spaces and line ends left
/// out.
double share_of_edits(const std::string& read, const std::string& truth) {
  std::array texts = {text::from_utf8(read), text::from_utf8(truth)};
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

bench::Row accuracy(const std::string& name, const std::string& analog) {
  const bool is_packaged = !name.starts_with("uefi") && !name.starts_with("kernel");
  const Image source = screen("text/" + name);
  const std::string truth = text_as_drawn(name);
  // The times of the targets for pixels.
  const Duration time = (source.width() <= 720   ? 10s
                         : source.width() <= 800 ? 15s
                                                 : 30s) *
                        (analog == "poor" ? 2 : 1);
  Mistakes worst;
  double theirs = 0;
  for (int seed = 1; seed <= 3; ++seed) {
    Rig rig(scene(source), fmt::format("{} seed={}", analog == "reference" ? "" : "analog=" + analog, seed));
    rig.run(time);
    const Mistakes found = mistakes_in(read_text(*rig.frame), truth);
    if (found.wrong + found.unread >= worst.wrong + worst.unread) worst = found;
    if (seed == 1) theirs = share_of_edits(plain_tesseract(rig.picture()), truth);
  }
  const double share =
      static_cast<double>(worst.wrong + worst.unread) / static_cast<double>(worst.characters);
  const double target = !is_packaged ? 0.01 : analog == "poor" ? 0.001 : 0;
  const bool met = share <= target || (target == 0 && worst.wrong == 0);
  return {fmt::format("| {} | {} | {} | {} | {} | {} | {:.2f} % | {} | {:.1f} % | {} |", name, analog,
                      worst.characters, mistakes_in(truth, true_text(name)).wrong, worst.wrong, worst.unread,
                      100 * share, target == 0 ? "none wrong" : fmt::format("{} %", 100 * target),
                      100 * theirs, bench::verdict(met)),
          met};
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

int speed() {
  const Image picture = screen("text/linux-vga-9x16");
  const Frame frame = image::to_frame(picture);
  text::Reader reader(system_fonts());
  const double whole = best_milliseconds(20, [&] { text::Reader(system_fonts()).read(frame); });
  const double still = best_milliseconds(20, [&] { reader.read(frame); });
  const double theirs = best_milliseconds(3, [&] { plain_tesseract(picture); });
  const bool met = whole <= 10 && theirs >= 50 * whole;
  fmt::print(
      "| A whole 80x25 screen, its grid and font included | The same frame again | Tesseract | Target | "
      "Result |\n|---|---|---|---|---|\n"
      "| {:.1f} ms | {:.3f} ms | {:.0f} ms | 10 ms, and 50 times as fast | {} |\n\n",
      whole, still, theirs, bench::verdict(met));
  return met ? 0 : 1;
}

}  // namespace

int main() try {
  int missed = speed();
  fmt::print(
      "| Screen | Board | Characters | Drawn like another | Wrong | Unread | Together | Target | Tesseract | "
      "Result "
      "|\n|---|---|---|---|---|---|---|---|---|---|\n");
  std::vector<std::function<bench::Row()>> rows;
  for (const char* name : {"linux-vga-9x16", "linux-vga-9x8", "grub-unifont", "linux-fb-terminus",
                           "linux-fb-8x16", "kernel-16x32", "uefi-start", "uefi-help", "uefi-memmap"}) {
    for (const char* analog : {"reference", "typical", "poor"})
      rows.emplace_back([=] { return accuracy(name, analog); });
  }
  missed += bench::print_rows(rows);
  fmt::print("\n{} missed\n", missed);
  return missed == 0 ? 0 : 1;
} catch (const std::exception& failure) {
  std::fputs(failure.what(), stderr);
  return 2;
}
