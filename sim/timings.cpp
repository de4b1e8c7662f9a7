#include "sim/timings.hpp"

#include <fmt/format.h>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::sim {

const std::vector<Timing>& standard_timings() {
  static const std::vector<Timing> timings = [] {
    std::vector<Timing> parsed;
    for (const char* modeline : {
             "28.322 720 738 846 900 400 412 414 449 -hsync +vsync",
             "25.175 640 656 752 800 400 412 414 449 -hsync +vsync",
             "25.175 640 656 752 800 350 387 389 449 +hsync -vsync",
             "28.322 720 738 846 900 350 387 389 449 +hsync -vsync",
             "25.175 640 656 752 800 480 490 492 525 -hsync -vsync",
             "28.322 720 738 846 900 480 490 492 525 -hsync -vsync",
             "'640x480@72' 31.5 640 664 704 832 480 489 492 520 -hsync -vsync",
             "31.5 640 656 720 840 480 481 484 500 -hsync -vsync",
             "40 800 840 968 1056 600 601 605 628 +hsync +vsync",
             "36 800 824 896 1024 600 601 603 625 +hsync +vsync",
             "50 800 856 976 1040 600 637 643 666 +hsync +vsync",
             "49.5 800 816 896 1056 600 601 604 625 +hsync +vsync",
             "65 1024 1048 1184 1344 768 771 777 806 -hsync -vsync",
             "75 1024 1048 1184 1328 768 771 777 806 -hsync -vsync",
             "78.75 1024 1040 1136 1312 768 769 772 800 +hsync +vsync",
             "83.5 1280 1352 1480 1680 800 803 809 831 -hsync +vsync",
             "108 1280 1328 1440 1688 1024 1025 1028 1066 +hsync +vsync",
             "135 1280 1296 1440 1688 1024 1025 1028 1066 +hsync +vsync",
             "148.5 1920 2008 2052 2200 1080 1084 1089 1125 +hsync +vsync",
         }) {
      parsed.push_back(parse_modeline(modeline));
    }
    return parsed;
  }();
  return timings;
}

Timing timing_from_text(std::string_view text) {
  if (split(normalised_text(text)).size() > 1) return parse_modeline(text);
  const std::string name = lower_case(trimmed(text));
  std::vector<std::string> names;
  for (const Timing& timing : standard_timings()) {
    if (timing.name == name || timing.name.starts_with(name + "@")) return timing;
    names.push_back(timing.name);
  }
  throw InputError(fmt::format("unknown timing '{}'; give a modeline or one of {}", printable(text),
                               fmt::join(names, ", ")));
}

std::optional<Timing> timing_for_size(int width, int height) {
  std::optional<Timing> multiple;
  for (const Timing& timing : standard_timings()) {
    if (timing.horizontal.active == width && timing.vertical.active == height) return timing;
    if (!multiple && timing.horizontal.active % width == 0 && timing.vertical.active % height == 0)
      multiple = timing;
  }
  return multiple;
}

}  // namespace vgac::sim
