#include "libvgac/compat/flatten.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace vgac {
namespace {

struct Point {
  int x;
  int y;

  [[nodiscard]] Point moved(Point step, int times = 1) const {
    return {x + times * step.x, y + times * step.y};
  }
};

constexpr std::array<Point, 4> kSteps = {{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

class Flattener {
 public:
  Flattener(const Planes& bins, const Planes& highest, Planes& result, int channel)
      : bins_(bins), highest_(highest), result_(result), channel_(channel) {}

  void run() {
    // First from where the two bins plainly interleave, then from specks that had no room to show it.
    spread_from([&](Point at) { return interleaved_with(at); });
    spread_from([&](Point at) { return speck_within(at); });
  }

 private:
  static constexpr int kUnlike = -1;

  uint8_t& decided(Point at) { return result_.row(at.y, channel_)[at.x]; }
  [[nodiscard]] int bin(Point at) const { return bins_.row(at.y, channel_)[at.x]; }

  /// The other pixel's bin, if both could have the same true colour.
  [[nodiscard]] int bin_if_alike(Point at, Point other) const {
    if (other.x < 0 || other.y < 0 || other.x >= bins_.width() || other.y >= bins_.height()) return kUnlike;
    for (int channel = 0; channel < 3; ++channel) {
      const int theirs = bins_.row(other.y, channel)[other.x];
      if (theirs != highest_.row(other.y, channel)[other.x] ||
          std::abs(theirs - bins_.row(at.y, channel)[at.x]) > 1)
        return kUnlike;
    }
    return bin(other);
  }

  /// The even bin in a pattern even-gap-even or gap-even-gap, which a straight boundary never makes.
  [[nodiscard]] int interleaved_with(Point at) const {
    for (const Point step : kSteps) {
      const int next = bin_if_alike(at, at.moved(step));
      if (next == kUnlike || next == bin(at)) continue;
      // Stripes one pixel wide make the pattern too, but unlike noise they go on sideways.
      const Point side{step.y, step.x};
      const auto continues = [&](int times) {
        const Point beside = at.moved(side, times);
        return bin_if_alike(at, beside) == bin(at) && bin_if_alike(at, beside.moved(step)) == next;
      };
      const bool pattern =
          bin_if_alike(at, at.moved(step, -1)) == next || bin_if_alike(at, at.moved(step, 2)) == bin(at);
      if (pattern && !(continues(1) && continues(-1))) return next;
    }
    return kUnlike;
  }

  /// The even bin around a speck of gap pixels that is at most a few across.
  [[nodiscard]] int speck_within(Point at) const {
    constexpr int kWidest = 4;
    std::array<int, 4> beyond{};
    for (size_t side = 0; side < kSteps.size(); ++side) {
      int distance = 1;
      while (distance < kWidest && bin_if_alike(at, at.moved(kSteps[side], distance)) == bin(at)) ++distance;
      beyond[side] = bin_if_alike(at, at.moved(kSteps[side], distance));
    }
    if (std::ranges::count(beyond, bin(at)) > 0) return kUnlike;
    return std::ranges::max(beyond);
  }

  /// Breadth first, so that where two speckled areas touch, each keeps its own side.
  template <typename Seed>
  void spread_from(const Seed& seed) {
    queue_.clear();
    for (Point at{0, 0}; at.y < bins_.height(); ++at.y) {
      for (at.x = 0; at.x < bins_.width(); ++at.x) {
        if (decided(at) % 2 == 0 || bin_if_alike(at, at) == kUnlike) continue;
        if (const int even = seed(at); even != kUnlike) {
          decided(at) = static_cast<uint8_t>(even);
          queue_.push_back(at);
        }
      }
    }
    for (size_t next = 0; next < queue_.size(); ++next) {
      const Point at = queue_[next];
      for (const Point step : kSteps) {
        const Point other = at.moved(step);
        if (bin_if_alike(at, other) != bin(at) || decided(other) % 2 == 0) continue;
        decided(other) = decided(at);
        queue_.push_back(other);
      }
    }
  }

  const Planes& bins_;
  const Planes& highest_;
  Planes& result_;
  int channel_;
  std::vector<Point> queue_;
};

}  // namespace

Planes flattened_bins(const Planes& lowest, const Planes& highest) {
  Planes result = lowest;
  for (int channel = 0; channel < 3; ++channel) Flattener(lowest, highest, result, channel).run();
  return result;
}

}  // namespace vgac
