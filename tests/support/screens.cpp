#include "tests/support/screens.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "image/png.hpp"
#include "sim/timings.hpp"

namespace vgac::test {
namespace {

bool matches(image::Colour shown, image::Colour source, Match match) {
  int lit_shown = 0;
  int lit_source = 0;
  int farthest = 0;
  for (int channel = 0; channel < 3; ++channel) {
    lit_shown |= image::channel_of(shown, channel) > 42 ? 1 << channel : 0;
    lit_source |= image::channel_of(source, channel) > 42 ? 1 << channel : 0;
    farthest =
        std::max(farthest, std::abs(image::channel_of(shown, channel) - image::channel_of(source, channel)));
  }
  if (match == Match::kSameChannels) return lit_shown == lit_source;
  if (match == Match::kReadable) return (lit_shown != 0) == (lit_source != 0);
  return farthest <= (match == Match::kRight ? 42 : 0);
}

/// Stops counting at `enough`. A lit pixel that the shift pushes off the edge counts as wrong.
long count_wrong(const Image& shown, const Image& source, Match match, int shift, long enough) {
  long wrong = 0;
  for (int y = 0; y < source.height() && wrong < enough; ++y) {
    const auto at = [](std::span<const image::Colour> row, int x) {
      return x >= 0 && x < std::ssize(row) ? row[x] : 0;
    };
    const auto shown_row = shown.row(y);
    const auto source_row = source.row(y);
    if (shift == 0 && std::ranges::equal(shown_row, source_row)) continue;
    for (int x = -2; x < source.width() + 2; ++x) {
      const image::Colour seen = at(shown_row, x + shift);
      const image::Colour sent = at(source_row, x);
      wrong += seen == sent || matches(seen, sent, match) ? 0 : 1;
    }
  }
  return wrong;
}

}  // namespace

std::filesystem::path screens_folder() {
  const char* chosen = std::getenv("VGAC_SCREENS");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return chosen != nullptr ? chosen : VGAC_SCREENS;
}

Image screen(const std::string& name) { return image::read_png(screens_folder() / (name + ".png")); }

sim::Scene scene(const Image& picture, std::string_view timing, Duration start) {
  const std::string size = std::to_string(picture.width()) + "x" + std::to_string(picture.height());
  return {picture, sim::timing_from_text(timing.empty() ? size : timing), Instant(start)};
}

std::vector<sim::Scene> recording(const std::string& name, Duration delay) {
  const std::filesystem::directory_iterator folder(screens_folder() / "sequences" / name);
  std::vector<sim::Scene> scenes;
  for (const std::filesystem::path& path : std::set<std::filesystem::path>(begin(folder), end(folder))) {
    scenes.push_back(
        scene(image::read_png(path), {}, scenes.empty() ? 0s : std::stol(path.stem()) * 1ms + delay));
  }
  return scenes;
}

std::vector<sim::Scene> recorded_case(const std::string& name) { return recording("../cases/" + name, 0s); }

Image tiled(const Image& picture, int width, int height) {
  Image result(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) result.row(y)[x] = picture.at(x % picture.width(), y % picture.height());
  }
  return result;
}

Image few_lines_of_text(int width, int height) {
  const Image log = screen("linux-boot-log");
  Image result(width, height);
  for (int y = 0; y < 48; ++y) std::ranges::copy(log.row(y).first(400), result.row(y).begin());
  return result;
}

Image framed(Image picture) {
  for (const int y : {0, picture.height() - 1}) picture.fill(0, y, picture.width(), 1, 0xffffff);
  for (const int x : {0, picture.width() - 1}) picture.fill(x, 0, 1, picture.height(), 0xffffff);
  return picture;
}

long wrong_pixels(const Image& shown, const Image& source, Match match, long enough) {
  long fewest = std::min(enough, static_cast<long>(source.width()) * source.height());
  if (shown.width() != source.width() || shown.height() != source.height()) return fewest;
  for (const int shift : {0, 1, -1, 2, -2})
    fewest = std::min(fewest, count_wrong(shown, source, match, shift, fewest));
  return fewest;
}

bool is_lit(image::Colour colour) {
  return std::max(
             {image::channel_of(colour, 0), image::channel_of(colour, 1), image::channel_of(colour, 2)}) > 42;
}

int most_shift(const sim::Scene& source) {
  return std::max(2, static_cast<int>(100e-9 * source.timing.dot_clock));
}

int best_shift(const Image& shown, const sim::Scene& source) {
  if (shown.width() != source.picture.width() || shown.height() != source.picture.height()) return 0;
  const int most = most_shift(source);
  std::pair<long, int> best{count_wrong(shown, source.picture, Match::kReadable, 0, 1L << 30), 0};
  for (int shift = -most; shift <= most; ++shift) {
    if (const long wrong = count_wrong(shown, source.picture, Match::kReadable, shift, best.first);
        wrong < best.first)
      best = {wrong, shift};
  }
  return best.second;
}

long unclean_pixels(const Image& shown, const sim::Scene& source) {
  const Image& picture = source.picture;
  long unclean = static_cast<long>(picture.width()) * picture.height();
  if (shown.width() != picture.width() || shown.height() != picture.height()) return unclean;
  const int shift = best_shift(shown, source);
  std::map<image::Colour, std::map<image::Colour, long>> counts;
  for (int y = 0; y < picture.height(); ++y) {
    for (int x = 0; x < picture.width(); ++x)
      ++counts[picture.at(x, y)][x + shift >= 0 && x + shift < shown.width() ? shown.at(x + shift, y) : 0];
  }
  for (const auto& [sent, seen] : counts) {
    const auto [colour, count] =
        *std::ranges::max_element(seen, {}, [](const auto& entry) { return entry.second; });
    const auto is_near = [&](int channel) {
      return std::abs(image::channel_of(colour, channel) - image::channel_of(sent, channel)) <= 24;
    };
    unclean -= is_near(0) && is_near(1) && is_near(2) ? count : 0;
  }
  return unclean;
}

}  // namespace vgac::test
