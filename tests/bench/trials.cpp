#include "tests/bench/trials.hpp"

#include <numeric>

#include "image/png.hpp"

namespace vgac::bench {

std::string board_of(const Plan& plan, std::string_view analog, unsigned seed, std::string_view more) {
  return fmt::format("{} {} {} seed={}", analog == "reference" ? "" : fmt::format("analog={}", analog), more,
                     plan.variant, seed);
}

unsigned seed_for(std::string_view name) {
  return 1 + std::accumulate(name.begin(), name.end(), 0U,
                             [](unsigned sum, unsigned char letter) { return (31 * sum + letter) % 997; });
}

Screens screens_in(const std::filesystem::path& folder, const std::string& prefix) {
  Screens screens;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".png")
      screens.emplace(prefix + entry.path().stem().string(), image::read_png(entry.path()));
  }
  return screens;
}

Screens boot_screens() {
  Screens screens = screens_in(test::screens_folder() / "switches");
  for (const std::filesystem::path name :
       {"dialog-installer", "grub-gfx-menu", "grub-text-menu", "linux-boot-log", "linux-fb-1024x768",
        "linux-fb-640x480", "linux-shell", "seabios-no-boot-device", "text-attributes",
        "text/linux-fb-terminus", "text/linux-fb-8x16"})
    screens.emplace(name.filename(), test::screen(name));
  screens.emplace("blue", test::screen("cases/blue-then-error/000000"));
  return screens;
}

Screens real_screens() {
  const char* folder = std::getenv("VGAC_MORE_SCREENS");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return folder != nullptr ? screens_in(folder, "real ") : Screens();
}

}  // namespace vgac::bench
