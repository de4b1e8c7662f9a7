#include "tests/support/latency.hpp"

#include <cmath>
#include <limits>
#include <random>

namespace vgac::test {

namespace {

/// `shows` says whether a picture shows the scene of this number.
std::vector<double> times_until(const std::function<bool(const Image&, size_t)>& shows,
                                const std::vector<sim::Scene>& scenes, std::string_view board,
                                const DriverSettings& settings) {
  std::vector<double> found(scenes.size() - 1, std::numeric_limits<double>::infinity());
  Rig rig(scenes, board, settings);
  rig.after_frame = [&](Instant now) {
    std::optional<Image> shown;
    for (size_t step = 1; step < scenes.size() && scenes[step].since <= now; ++step) {
      if (std::isfinite(found[step - 1]) || now - scenes[step].since > 10s) continue;
      if (!shown) shown = rig.picture();
      if (!shows(*shown, step)) continue;
      // Whoever sees this scene no longer waits for an earlier one.
      for (size_t earlier = 1; earlier <= step; ++earlier) {
        found[earlier - 1] = std::min(found[earlier - 1], to_milliseconds(now - scenes[earlier].since));
      }
    }
  };
  rig.run(scenes.back().since.time_since_epoch() + 6s);
  return found;
}

/// The rectangle in which a scene differs from the one before.
struct Change {
  Change(const Image& before, const Image& after) {
    for (int y = 0; y < after.height(); ++y) {
      for (int x = 0; x < after.width(); ++x) {
        if (before.at(x, y) == after.at(x, y)) continue;
        rows.include(y);
        columns.include(x);
      }
    }
    for (int y = rows.begin; y < rows.end; ++y)
      lit += std::ranges::count_if(after.row(y).subspan(columns.begin, columns.size()), is_lit);
  }

  [[nodiscard]] bool is_readable(const Image& shown, const Image& source, int shift) const {
    long wrong = 0;
    for (int y = rows.begin; y < rows.end && 100 * wrong <= lit; ++y) {
      for (int x = columns.begin; x < columns.end; ++x) {
        const bool is_inside = x + shift >= 0 && x + shift < shown.width();
        wrong += (is_inside && is_lit(shown.at(x + shift, y))) != is_lit(source.at(x, y)) ? 1 : 0;
      }
    }
    return 100 * wrong <= lit;
  }

  Range rows;
  Range columns;
  long lit = 0;
};

}  // namespace

std::vector<double> latencies(const std::vector<sim::Scene>& scenes, Match match, std::string_view board,
                              const DriverSettings& settings) {
  return times_until([&](const Image& shown,
                         size_t step) { return wrong_pixels(shown, scenes[step].picture, match, 1) == 0; },
                     scenes, board, settings);
}

std::vector<double> times_until_readable(const std::vector<sim::Scene>& scenes, std::string_view board) {
  std::vector<Change> changes;
  for (size_t step = 1; step < scenes.size(); ++step)
    changes.emplace_back(scenes[step - 1].picture, scenes[step].picture);
  const auto shows = [&](const Image& shown, size_t step) {
    const sim::Scene& source = scenes[step];
    if (shown.width() != source.picture.width() || shown.height() != source.picture.height()) return false;
    // A small change could match by chance at a wrong shift, so the shift must also be the whole picture's.
    // That one is costly to find, and is asked for only when some shift would do.
    const auto is_readable_at = [&](int shift) {
      return changes[step - 1].is_readable(shown, source.picture, shift);
    };
    bool may_be = false;
    for (int shift = -most_shift(source); shift <= most_shift(source) && !may_be; ++shift)
      may_be = is_readable_at(shift);
    return may_be && is_readable_at(best_shift(shown, source));
  };
  return times_until(shows, scenes, board, {});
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
    constexpr int kTwoCells = 18;
    if (Change(scenes[step - 1].picture, scenes[step].picture).columns.size() <= kTwoCells)
      typed.push_back(values[step - 1]);
  }
  return typed;
}

std::vector<sim::Scene> stepping_log(int width, int height, Duration start, int steps, Duration interval,
                                     int lines_a_step) {
  constexpr int kLogLineHeight = 16;
  const Image log = screen("linux-boot-log");
  const int log_lines = log.height() / kLogLineHeight - 1;
  std::vector<sim::Scene> scenes;
  for (int step = 0; step <= steps; ++step) {
    Image picture(width, height);
    for (int y = 0; y < height; ++y) {
      // Each time round the log is indented otherwise, so that no two lines are alike.
      const int line = y / kLogLineHeight + step * lines_a_step;
      const int indent = line / log_lines * 27 % 300;
      std::ranges::copy(log.row(line % log_lines * kLogLineHeight + y % kLogLineHeight)
                            .first(std::min(log.width(), width - indent)),
                        picture.row(y).begin() + indent);
    }
    scenes.push_back(scene(picture, {}, step == 0 ? 0s : start + (step - 1) * interval));
  }
  return scenes;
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
