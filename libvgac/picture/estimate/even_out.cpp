#include "libvgac/picture/estimate/even_out.hpp"

#include <cmath>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// The steps at the ends of the scale are wide, since they hold all that no threshold reaches.
int place_on_the_scale(int level) {
  return std::clamp<int>(level, tuning::kNearlyRight, 255 - tuning::kNearlyRight / 2);
}

int distance_on_the_scale(const Shade& one, const Shade& other) {
  const auto in = [&](size_t channel) {
    return std::abs(place_on_the_scale(one.levels[channel]) - place_on_the_scale(other.levels[channel]));
  };
  return std::max({in(0), in(1), in(2)});
}

/// The samples that gave a pixel its shade could have come from this other one.
bool may_be(const Shade& measured, const Shade& other) {
  return std::ranges::all_of(std::array{0, 1, 2}, [&](size_t channel) {
    const int level = measured.levels[channel];
    const int apart = std::abs(place_on_the_scale(level) - place_on_the_scale(other.levels[channel]));
    return apart <= 2 * measured.doubts[channel] + static_cast<int>(tuning::kDoubtOfASureLevel) &&
           std::abs(level - other.levels[channel]) < tuning::kAnotherColour - 1;
  });
}

class AreaFinder {
 public:
  explicit AreaFinder(const Canvas& canvas)
      : canvas_(canvas), visited_(static_cast<size_t>(canvas.width()) * canvas.height()) {}

  /// Empty if the point belongs to an area found earlier, or to none.
  void grow(EvenArea::Point seed, std::vector<EvenArea::Point>& area) {
    area.clear();
    visit(seed, area);
    for (size_t next = 0; next < area.size(); ++next) {
      const EvenArea::Point at = area[next];
      for (const auto& [right, down] : {std::pair{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
        const EvenArea::Point other{static_cast<int16_t>(at.x + right), static_cast<int16_t>(at.y + down)};
        if (other.x >= 0 && other.x < canvas_.width() && canvas_.all_rows().contains(other.y) &&
            distance_on_the_scale(shade(at), shade(other)) <= tuning::kNearlyRight)
          visit(other, area);
      }
    }
  }

  [[nodiscard]] Shade shade(EvenArea::Point at) const { return canvas_.row(at.y).pixels.shade(at.x); }

 private:
  void visit(EvenArea::Point at, std::vector<EvenArea::Point>& area) {
    if (canvas_.row(at.y).pixels.colours()[at.x] != kFree || canvas_.tile(at.y, at.x / kTileWidth).open != 0)
      return;
    const size_t index = static_cast<size_t>(at.y) * canvas_.width() + at.x;
    if (visited_[index]) return;
    visited_[index] = true;
    area.push_back(at);
  }

  const Canvas& canvas_;
  std::vector<bool> visited_;
};

/// False if more than a few pixels lie over a step from the mean, as those of a gradient or a dither do.
bool find_mean(EvenArea& area, const AreaFinder& finder) {
  for (int channel = 0; channel < 3; ++channel) {
    size_t sum = area.points.size() / 2;
    for (const EvenArea::Point at : area.points) sum += finder.shade(at).levels[channel];
    area.shade.levels[channel] = static_cast<uint8_t>(sum / area.points.size());
    area.shade.doubts[channel] = tuning::kDoubtOfASureLevel;
  }
  const auto strays = std::ranges::count_if(
      area.points, [&](EvenArea::Point at) { return !may_be(finder.shade(at), area.shade); });
  return static_cast<float>(strays) < tuning::kShareOfStrays * static_cast<float>(area.points.size());
}

std::vector<EvenArea> largest_first(const Canvas& canvas) {
  AreaFinder finder(canvas);
  std::vector<EvenArea> areas;
  EvenArea area;
  for (int y = 0; y < canvas.height(); ++y) {
    for (int x = 0; x < canvas.width(); ++x) {
      finder.grow({static_cast<int16_t>(x), static_cast<int16_t>(y)}, area.points);
      if (area.points.empty() || !find_mean(area, finder)) continue;
      // Those few may be a narrow stripe of another shade, so each counts by itself.
      std::erase_if(area.points, [&](EvenArea::Point at) {
        if (may_be(finder.shade(at), area.shade)) return false;
        areas.push_back({{at}, kFree, finder.shade(at)});
        return true;
      });
      areas.push_back(area);
    }
  }
  std::ranges::sort(areas, {}, [](const EvenArea& one) {
    return std::tuple(-std::ssize(one.points), one.points.front().y, one.points.front().x);
  });
  return areas;
}

/// Now and then noise puts a few pixels two steps off, which leaves them out of the flat area around them.
bool take_the_shade_around(EvenArea& speck, const Canvas& canvas) {
  for (const auto [x, y] : speck.points) {
    for (const int other : {y - 1, y + 1}) {
      if (!canvas.all_rows().contains(other)) continue;
      const RowPixels& beyond = canvas.row(other).pixels;
      const Shade around = beyond.shade(x);
      if (around != beyond.shade(x - 1) || around != beyond.shade(x + 1) ||
          distance_on_the_scale(around, speck.shade) > tuning::kSmallChange ||
          distance_between(around, speck.shade) >= tuning::kAnotherColour)
        continue;
      speck.colour = beyond.colours()[x];
      speck.shade = around;
      return true;
    }
  }
  return false;
}

}  // namespace

void find_even_areas(const Canvas& canvas, const Palette& palette, bool are_rare,
                     const std::function<void(const EvenArea&)>& visit) {
  // The palette's colours, and then the shades of the larger areas. All that are near one of these get it.
  std::vector<std::pair<uint8_t, Shade>> known;
  for (const uint8_t colour : palette.colours()) {
    if (palette.state(colour) == Palette::State::kGauged) known.emplace_back(colour, palette.shade(colour));
  }
  for (EvenArea& area : largest_first(canvas)) {
    const auto distance_of = [&](const auto& one) { return distance_on_the_scale(one.second, area.shade); };
    const auto nearest = std::ranges::min_element(known, {}, distance_of);
    // Hum can make a piece of one row seem a little off its area's colour, and ringing a thin stroke.
    const bool is_small = area.points.size() < tuning::kPixelsOfALetter;
    const float reach = are_rare && is_small ? tuning::kAnotherColour : tuning::kRungSpacing + 2;
    if (nearest != known.end() &&
        static_cast<float>(distance_of(*nearest)) <=
            (nearest->first == kFree && !is_small ? tuning::kOneColour : reach) &&
        (are_rare || may_be(area.shade, nearest->second))) {
      area.colour = nearest->first;
      area.shade.levels = nearest->second.levels;
    } else if (is_small) {
      if (!take_the_shade_around(area, canvas)) continue;
    } else if (area.points.size() > kTileWidth * kTileWidth) {
      known.emplace_back(kFree, area.shade);
    }
    visit(area);
  }
}

}  // namespace vgac
