#include "sim/timings.hpp"

#include <fmt/format.h>

#include <algorithm>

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
             // The rest of VESA's DMT and of EDID's established timings. "-rb" is for reduced blanking.
             "'640x350@85' 31.5 640 672 736 832 350 382 385 445 +hsync -vsync",
             "'640x400@85' 31.5 640 672 736 832 400 401 404 445 -hsync +vsync",
             "'640x480@67' 30.24 640 704 768 864 480 483 486 525 -hsync -vsync",
             "'640x480@85' 36 640 696 752 832 480 481 484 509 -hsync -vsync",
             "'720x400@85' 35.5 720 756 828 936 400 401 404 446 -hsync +vsync",
             "'800x600@85' 56.25 800 832 896 1048 600 601 604 631 +hsync +vsync",
             "'800x600@120' 73.25 800 848 880 960 600 603 607 636 +hsync -vsync",
             "'832x624@75' 57.284 832 864 928 1152 624 625 628 667 -hsync -vsync",
             "'848x480@60' 33.75 848 864 976 1088 480 486 494 517 +hsync +vsync",
             "'1024x768@85' 94.5 1024 1072 1168 1376 768 769 772 808 +hsync +vsync",
             "'1024x768@120' 115.5 1024 1072 1104 1184 768 771 775 813 +hsync -vsync",
             "'1152x864@75' 108 1152 1216 1344 1600 864 865 868 900 +hsync +vsync",
             "'1152x870@75' 100 1152 1184 1312 1456 870 873 876 915 -hsync -vsync",
             "'1280x720@60' 74.25 1280 1390 1430 1650 720 725 730 750 +hsync +vsync",
             "'1280x768@60' 79.5 1280 1344 1472 1664 768 771 778 798 -hsync +vsync",
             "'1280x768@75' 102.25 1280 1360 1488 1696 768 771 778 805 -hsync +vsync",
             "'1280x768@85' 117.5 1280 1360 1496 1712 768 771 778 809 -hsync +vsync",
             "'1280x768@120' 140.25 1280 1328 1360 1440 768 771 778 813 +hsync -vsync",
             "'1280x768@60-rb' 68.25 1280 1328 1360 1440 768 771 778 790 +hsync -vsync",
             "'1280x800@75' 106.5 1280 1360 1488 1696 800 803 809 838 -hsync +vsync",
             "'1280x800@85' 122.5 1280 1360 1496 1712 800 803 809 843 -hsync +vsync",
             "'1280x800@120' 146.25 1280 1328 1360 1440 800 803 809 847 +hsync -vsync",
             "'1280x800@60-rb' 71 1280 1328 1360 1440 800 803 809 823 +hsync -vsync",
             "'1280x960@60' 108 1280 1376 1488 1800 960 961 964 1000 +hsync +vsync",
             "'1280x960@85' 148.5 1280 1344 1504 1728 960 961 964 1011 +hsync +vsync",
             "'1280x1024@85' 157.5 1280 1344 1504 1728 1024 1025 1028 1072 +hsync +vsync",
             "'1360x768@60' 85.5 1360 1424 1536 1792 768 771 777 795 +hsync +vsync",
             "'1360x768@120' 148.25 1360 1408 1440 1520 768 771 776 813 +hsync -vsync",
             "'1366x768@60' 85.5 1366 1436 1579 1792 768 771 774 798 +hsync +vsync",
             "'1366x768@60-rb' 72 1366 1380 1436 1500 768 769 772 800 +hsync +vsync",
             "'1400x1050@60' 121.75 1400 1488 1632 1864 1050 1053 1057 1089 -hsync +vsync",
             "'1400x1050@75' 156 1400 1504 1648 1896 1050 1053 1057 1099 -hsync +vsync",
             "'1400x1050@60-rb' 101 1400 1448 1480 1560 1050 1053 1057 1080 +hsync -vsync",
             "'1440x900@60' 106.5 1440 1520 1672 1904 900 903 909 934 -hsync +vsync",
             "'1440x900@75' 136.75 1440 1536 1688 1936 900 903 909 942 -hsync +vsync",
             "'1440x900@85' 157 1440 1544 1696 1952 900 903 909 948 -hsync +vsync",
             "'1440x900@60-rb' 88.75 1440 1488 1520 1600 900 903 909 926 +hsync -vsync",
             "'1600x900@60' 108 1600 1624 1704 1800 900 901 904 1000 +hsync +vsync",
             "'1600x1200@60' 162 1600 1664 1856 2160 1200 1201 1204 1250 +hsync +vsync",
             "'1680x1050@60' 146.25 1680 1784 1960 2240 1050 1053 1059 1089 -hsync +vsync",
             "'1680x1050@60-rb' 119 1680 1728 1760 1840 1050 1053 1059 1080 +hsync -vsync",
             "'1920x1200@60' 154 1920 1968 2000 2080 1200 1203 1209 1235 +hsync -vsync",
             "'2048x1152@60' 162 2048 2074 2154 2250 1152 1153 1156 1200 +hsync +vsync",
         }) {
      parsed.push_back(parse_modeline(modeline));
    }
    return parsed;
  }();
  return timings;
}

std::span<const Timing> common_timings() {
  const auto& all = standard_timings();
  return {all.begin(), std::ranges::find(all, "1920x1080@60", &Timing::name) + 1};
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
