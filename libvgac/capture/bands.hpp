#pragma once

#include <vector>

#include "libvgac/base/range.hpp"
#include "libvgac/capture/forecast.hpp"

namespace vgac {

/// `whole` in the fewest nearly equal parts of at most `most` each.
inline std::vector<Range> split_evenly(Range whole, int most) {
  most = std::max(most, 1);
  const int parts = (whole.size() + most - 1) / most;
  std::vector<Range> ranges;
  ranges.reserve(parts);
  for (int part = 0; part < parts; ++part) {
    ranges.push_back(
        {whole.begin + whole.size() * part / parts, whole.begin + whole.size() * (part + 1) / parts});
  }
  return ranges;
}

/// Picks, among the strips offered, the one that wastes least link time, then the one that comes soonest.
class Cheapest {
 public:
  explicit Cheapest(const Forecast& forecast) : forecast_(forecast) {}

  /// `handicap` is link time that is worth wasting in order to take another strip first. True if it now
  /// leads.
  bool offer(const Strip& strip, Duration handicap = {}) {
    const Duration score = forecast_.idle(strip) + handicap + (forecast_.start(strip) - forecast_.now) / 64;
    if (best_ && score >= score_) return false;
    best_ = strip;
    score_ = score;
    return true;
  }
  [[nodiscard]] const std::optional<Strip>& best() const { return best_; }

 private:
  const Forecast& forecast_;
  std::optional<Strip> best_;
  Duration score_{};
};

}  // namespace vgac
