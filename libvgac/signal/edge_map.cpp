// A sample that is due at tick n is taken somewhere between n and n + 1, differently each time. So an edge
// within that tick lights only a share of its readings, and the share says where in the tick the edge is.
// With one reading an edge is placed to a whole tick, and a dot clock then looks just like its mirror image
// about half the board's clock. Two readings place it to half a tick, which tells the two apart.
#include "libvgac/signal/edge_map.hpp"

#include <cmath>
#include <numbers>

namespace vgac {
namespace {

/// Two readings place an edge on a whole tick twice as often as between two. Evening that out removes the
/// board's own clock from the map, and with it most of each mirror image.
float weight_of(int half_ticks, int readings) {
  return readings == 1 ? 1 : half_ticks % 2 == 0 ? 0.75F : 1.5F;
}

}  // namespace

EdgeMap::EdgeMap(int ticks, int readings) : readings_(readings), light_(ticks), line_above_(ticks) {
  for (auto& counts : edges_) counts.resize(2 * light_.size() + 1);
}

void EdgeMap::add_light(int line, std::span<const uint8_t> lit) {
  if (number_above_ != line - 1) std::ranges::fill(line_above_, 0);
  const float most = std::max<uint8_t>(std::ranges::max(lit), 1);
  for (size_t tick = 1; tick + 1 < lit.size(); ++tick) {
    if (lit[tick] == 0) continue;
    // Noise lights a lone sample now and then. So a sample counts as light only if two readings saw it, or a
    // sample beside or above it is lit too.
    const bool above = (line_above_[tick - 1] | line_above_[tick] | line_above_[tick + 1]) != 0;
    if (lit[tick - 1] + lit[tick] + lit[tick + 1] < 2 && !above) continue;
    light_[tick] += static_cast<float>(lit[tick]) / most;
    lit_lines_.include(line);
    if (above) lit_lines_.include(line - 1);
    ++lit_samples_;
  }
  samples_ += static_cast<double>(lit.size());
  std::ranges::copy(lit, line_above_.begin());
  number_above_ = line;
}

int EdgeMap::add_edges(std::span<const uint8_t> lit) {
  int found = 0;
  // The last tick on which all readings agreed, and the lit readings since.
  size_t last_sure = 0;
  int lit_between = 0;
  for (size_t tick = 1; tick < lit.size(); ++tick) {
    if (lit[tick] != 0 && lit[tick] != readings_) {
      lit_between += lit[tick];
      continue;
    }
    const int unsure_ticks = static_cast<int>(tick - last_sure) - 1;
    constexpr int kWidestEdge = 2;
    if ((lit[tick] == 0) != (lit[last_sure] == 0) && unsure_ticks <= kWidestEdge) {
      const bool rising = lit[tick] != 0;
      const int readings_before = rising ? unsure_ticks * readings_ - lit_between : lit_between;
      const int half_ticks_on = 2 * readings_before / readings_;
      edges_[rising ? 0 : 1][2 * (last_sure + 1) + half_ticks_on] += weight_of(half_ticks_on, readings_);
      ++found;
    }
    last_sure = tick;
    lit_between = 0;
  }
  return found;
}

int EdgeMap::add_coarse_edges(std::span<const uint8_t> lit, size_t first, size_t step) {
  int found = 0;
  // Where a gentle slope passes the threshold, noise makes edges all along it. Only an edge between two
  // steady runs is likely to be a step from one pixel to the next.
  constexpr size_t kSteady = 3;
  const auto is_steady_from = [&](size_t tick) {
    for (size_t sample = 1; sample < kSteady; ++sample) {
      if (lit[tick + sample * step] != lit[tick]) return false;
    }
    return true;
  };
  for (size_t tick = first + kSteady * step; tick + kSteady * step < lit.size(); tick += step) {
    if (lit[tick] == lit[tick - step] || !is_steady_from(tick - kSteady * step) || !is_steady_from(tick))
      continue;
    edges_[lit[tick] != 0 ? 0 : 1][2 * tick + 1 - step] += 1.0F / static_cast<float>(step);
    ++found;
  }
  return found / static_cast<int>(step);
}

void EdgeMap::merge(const EdgeMap& newer, float weight, bool whole) {
  if (newer.lit_lines_.empty()) return;
  const auto blend = [](std::vector<float>& kept, const std::vector<float>& added, float share) {
    for (size_t i = 0; i < kept.size(); ++i) kept[i] = (kept[i] < 0.01F ? 0 : kept[i] * share) + added[i];
  };
  for (size_t direction = 0; direction < edges_.size(); ++direction)
    blend(edges_[direction], newer.edges_[direction], weight);
  if (!whole && !lit_lines_.empty()) return;
  light_ = newer.light_;
  lit_lines_ = newer.lit_lines_;
  samples_ = newer.samples_;
  lit_samples_ = newer.lit_samples_;
}

double EdgeMap::response(double pitch) const {
  // For a dot clock nearer to the board's clock than this, sampling makes the picture's own coarse patterns
  // look just like the grid of pixels (aliasing).
  constexpr double kHighestFrequency = 0.88;
  const double frequency = 1 / pitch;
  if (frequency > (readings_ > 1 ? kHighestFrequency : 0.48)) return 0;
  constexpr int kPlaces = 16;
  const double turn = 2 * std::numbers::pi * frequency;
  double sum = 0;
  for (int place = 0; place < kPlaces; ++place) {
    // An edge this far into its tick is moved on by each reading that comes before it.
    const double into = (place + 0.5) / kPlaces;
    const std::array<double, 3> chances =
        readings_ == 1 ? std::array{1 - into, 0.0, into}
                       : std::array{(1 - into) * (1 - into), 2 * into * (1 - into), into * into};
    for (int half_ticks = 0; half_ticks < 3; ++half_ticks)
      sum +=
          chances[half_ticks] * weight_of(half_ticks, readings_) * std::cos(turn * (into - half_ticks / 2.0));
  }
  return sum / kPlaces;
}

Range EdgeMap::lit_ticks() const {
  Range ticks;
  for (size_t tick = 0; tick < light_.size(); ++tick) {
    if (light_[tick] > 0) ticks.include(static_cast<int>(tick));
  }
  return ticks;
}

Range EdgeMap::interior() const {
  const Range ticks = lit_ticks().grown(-3);
  return {2 * ticks.begin, 2 * ticks.end};
}

float EdgeMap::lines_near(int end, int inwards) const {
  const auto at = [&](int depth) {
    return light_[std::clamp<long>(end + depth * inwards, 0, std::ssize(light_) - 1)];
  };
  return std::max({at(0), at(1), at(2)});
}

std::pair<double, double> EdgeMap::lit_span() const {
  const Range ticks = lit_ticks();
  if (ticks.empty()) return {};
  // The share of the lines that jitter kept dark in the outermost ticks says how far in the edge lies.
  const auto depth = [&](int end, int inwards) {
    const float lines = lines_near(end, inwards);
    const bool second_is_partial = light_[end + inwards] < lines && light_[end] < light_[end + inwards];
    return 1 - light_[end] / lines + (second_is_partial ? 1 - light_[end + inwards] / lines : 0);
  };
  return {ticks.begin + depth(ticks.begin, 1), ticks.end - depth(ticks.end - 1, -1)};
}

bool EdgeMap::has_lit_sides() const {
  const Range ticks = lit_ticks();
  return !ticks.empty() &&
         std::min(lines_near(ticks.begin, 1), lines_near(ticks.end - 1, -1)) > 0.6 * lit_lines_.size();
}

}  // namespace vgac
