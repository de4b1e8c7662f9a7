#include "libvgac/picture/estimate/even_out.hpp"

#include <cmath>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// The steps at the ends of the scale are wide, since they hold all that no threshold reaches.
int place_on_the_scale(int level) {
  return std::clamp<int>(level, tuning::kNearlyRight, 255 - tuning::kOneColour);
}

int distance_on_the_scale(const Shade& one, const Shade& other) {
  const auto in = [&](size_t channel) {
    return std::abs(place_on_the_scale(one.levels[channel]) - place_on_the_scale(other.levels[channel]));
  };
  return std::max({in(0), in(1), in(2)});
}

bool are_alike(const Shade& one, const Shade& other) {
  return distance_on_the_scale(one, other) <= tuning::kNearlyRight;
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
            are_alike(shade(at), shade(other)))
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

/// False if the levels spread further than two steps' would, as those of a gradient do.
bool find_mean(EvenArea& area, const AreaFinder& finder) {
  const auto count = static_cast<double>(area.points.size());
  for (int channel = 0; channel < 3; ++channel) {
    double mean = 0;
    double place = 0;
    double squares = 0;
    for (const EvenArea::Point at : area.points) {
      const int level = finder.shade(at).levels[channel];
      mean += level / count;
      place += place_on_the_scale(level) / count;
      squares += place_on_the_scale(level) * place_on_the_scale(level) / count;
    }
    if (std::sqrt(std::abs(squares - place * place)) >
        tuning::kDoubtOfASureLevel + (mean < tuning::kPlainThreshold ? tuning::kDoubtOfAStep : 0))
      return false;
    area.shade.levels[channel] = static_cast<uint8_t>(std::lround(mean));
    area.shade.doubts[channel] = tuning::kDoubtOfASureLevel;
  }
  return true;
}

std::vector<EvenArea> largest_first(const Canvas& canvas) {
  AreaFinder finder(canvas);
  std::vector<EvenArea> areas;
  EvenArea area;
  for (int y = 0; y < canvas.height(); ++y) {
    for (int x = 0; x < canvas.width(); ++x) {
      finder.grow({static_cast<int16_t>(x), static_cast<int16_t>(y)}, area.points);
      if (area.points.empty() || !find_mean(area, finder)) continue;
      // A narrow stripe of another shade hardly shows in the spread of a large area.
      std::erase_if(area.points,
                    [&](EvenArea::Point at) { return !are_alike(finder.shade(at), area.shade); });
      areas.push_back(area);
    }
  }
  std::ranges::stable_sort(areas, std::greater(), [](const EvenArea& one) { return one.points.size(); });
  return areas;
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
    if (nearest != known.end() && static_cast<float>(distance_of(*nearest)) <=
                                      (nearest->first == kFree && !is_small ? tuning::kOneColour : reach)) {
      area.colour = nearest->first;
      area.shade.levels = nearest->second.levels;
    } else if (is_small) {
      continue;
    } else if (area.points.size() > kTileWidth * kTileWidth) {
      known.emplace_back(kFree, area.shade);
    }
    visit(area);
  }
  // Now and then noise puts one pixel two steps off, which leaves it out of its area.
  for (int y = 1; y + 1 < canvas.height(); ++y) {
    for (int x = 1; x + 1 < canvas.width(); ++x) {
      const RowPixels& pixels = canvas.row(y).pixels;
      if (pixels.colours()[x] != kFree) continue;
      const Shade around = pixels.shade(x - 1);
      if (pixels.shade(x) == around || pixels.shade(x + 1) != around ||
          canvas.row(y - 1).pixels.shade(x) != around || canvas.row(y + 1).pixels.shade(x) != around ||
          distance_on_the_scale(pixels.shade(x), around) > tuning::kSmallChange)
        continue;
      visit({{{static_cast<int16_t>(x), static_cast<int16_t>(y)}}, pixels.colours()[x - 1], around});
    }
  }
}

}  // namespace vgac
