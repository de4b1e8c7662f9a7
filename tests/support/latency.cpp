#include "tests/support/latency.hpp"

#include <cmath>
#include <limits>
#include <random>

namespace vgac::test {

std::vector<double> latencies(const std::vector<sim::Scene>& scenes, Match match, std::string_view board,
                              const DriverSettings& settings) {
  std::vector<double> found(scenes.size() - 1, std::numeric_limits<double>::infinity());
  Rig rig(scenes, board, settings);
  rig.after_frame = [&](Instant now) {
    std::optional<Image> shown;
    for (size_t step = 1; step < scenes.size() && scenes[step].since <= now; ++step) {
      if (std::isfinite(found[step - 1]) || now - scenes[step].since > 10s) continue;
      if (!shown) shown = rig.picture();
      if (wrong_pixels(*shown, scenes[step].picture, match, 1) != 0) continue;
      // Whoever sees this scene no longer waits for an earlier one.
      for (size_t earlier = 1; earlier <= step; ++earlier) {
        found[earlier - 1] = std::min(found[earlier - 1], to_milliseconds(now - scenes[earlier].since));
      }
    }
  };
  rig.run(scenes.back().since.time_since_epoch() + 6s);
  return found;
}

double percentile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values.at(static_cast<size_t>(std::max(1.0, std::ceil(share * static_cast<double>(values.size())))) -
                   1);
}

std::vector<double> only_typed_characters(const std::vector<sim::Scene>& scenes,
                                          const std::vector<double>& values) {
  std::vector<double> typed;
  for (size_t step = 2; step < scenes.size(); ++step) {
    const Image& before = scenes[step - 1].picture;
    Range columns;
    for (int y = 0; y < before.height(); ++y) {
      for (int x = 0; x < before.width(); ++x) {
        if (before.at(x, y) != scenes[step].picture.at(x, y)) columns.include(x);
      }
    }
    constexpr int kTwoCells = 18;
    if (columns.size() <= kTwoCells) typed.push_back(values[step - 1]);
  }
  return typed;
}

std::vector<sim::Scene> lone_pixel_changes(Image picture, int count, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<sim::Scene> scenes{scene(picture)};
  for (int change = 0; change < count; ++change) {
    const auto row = picture.row(static_cast<int>(random() % picture.height()));
    image::Colour& pixel = row[random() % row.size()];
    const int channel = static_cast<int>(random() % 3);
    const int level = image::channel_of(pixel, channel);
    const bool up = level < 85 || (level <= 170 && random() % 2 == 0);
    pixel += static_cast<image::Colour>(up ? 85 : -85) << (16 - 8 * channel);
    scenes.push_back(scene(picture, {}, 4s + change * 3s + random() % 500 * 1ms));
  }
  return scenes;
}

}  // namespace vgac::test
