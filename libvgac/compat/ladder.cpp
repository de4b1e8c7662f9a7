#include "libvgac/compat/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace vgac {
namespace {

// Whole steps of BIAS on the usual curve, at least 6.4 apart, and 5 or more from 85 to 87 and 168 to 170.
constexpr std::array<double, Ladder::kMostSteps> kThresholds = {
    32,    39.2,  45.6,  52.8,  59.2,  66.4,  72.8,  80,                               //
    92,    98.4,  104.8, 111.2, 117.6, 124,   130.4, 136.8, 143.2, 149.6, 156, 163.2,  //
    175.2, 181.6, 188.8, 195.2, 202.4, 208.8, 216,   222.4, 229.6, 236};
constexpr std::array kCoarse = {1, 13, 25};
constexpr std::array kBrackets = {7, 8, 19, 20, 29, 0};
constexpr std::array kRest = {4, 16, 10, 23, 27, 2, 5, 14, 17, 11, 21, 26, 3, 6, 9, 12, 15, 18, 22, 24, 28};

}  // namespace

Ladder::Ladder(const BiasCurve& curve) {
  const double highest = std::max(curve.threshold(0), curve.threshold(255)) + 2;
  const auto reached =
      static_cast<size_t>(std::ranges::upper_bound(kThresholds, highest) - kThresholds.begin());
  const bool adjustable = curve.slope != 0 && reached >= 8;
  for (const double threshold : std::span(kThresholds).first(adjustable ? reached / 2 * 2 : 1)) {
    biases_.push_back(curve.bias_for(threshold));
    thresholds_.push_back(adjustable ? threshold : curve.threshold(biases_.back()));
  }
  finish();
}

Ladder::Ladder(const BiasCurve& curve, uint8_t bias) : biases_{bias}, thresholds_{curve.threshold(bias)} {
  finish();
}

void Ladder::finish() {
  for (size_t level = 0; level < bins_.size(); ++level) {
    bins_[level] = static_cast<uint8_t>(std::ranges::lower_bound(thresholds_, static_cast<double>(level)) -
                                        thresholds_.begin());
  }
  bins_.front() = 0;
  bins_.back() = top_bin();
  levels_.resize(steps() + 1);
  for (int bin = 1; bin < steps(); ++bin)
    levels_[bin] = static_cast<uint8_t>(std::midpoint(thresholds_[bin - 1], thresholds_[bin]));
  for (const uint8_t level : kTextLevels) levels_[bin_of(level)] = level;
  levels_.front() = 0;
  if (steps() > 1) {
    // A pixel that changed while it was being measured can end in an outermost gap, where no step could
    // refute it.
    levels_[1] = 0;
    if (steps() == kMostSteps) levels_[kMostSteps - 1] = 255;
  }
  const auto append = [&](std::span<const int> some) {
    std::ranges::copy_if(some, std::back_inserter(order_), [&](int step) { return step < steps(); });
  };
  append(kCoarse);
  zones_ = std::max(1, static_cast<int>(order_.size()));
  append(kBrackets);
  append(kRest);
  ranks_.resize(order_.size());
  for (size_t rank = 0; rank < order_.size(); ++rank) ranks_[order_[rank]] = static_cast<int>(rank);
}

bool Ladder::brackets_text_level(int step) const { return std::ranges::count(kBrackets, step) > 0; }

int Ladder::step_in(int zone, int turn) const {
  constexpr std::array<int, kZones> kFirst = {1, 11, 22};
  return std::min(kFirst[zone] + turn, steps() - 1);
}

std::optional<BiasCurve> fit_curve_to_text(const BiasCurve& present, const Ladder& ladder,
                                           std::span<const long> bin_counts) {
  constexpr long kLeastPixels = 200;
  constexpr double kNegligible = 5;
  constexpr double kFarthest = 22;
  if (bin_counts.front() < kLeastPixels || bin_counts.back() < kLeastPixels) return std::nullopt;
  std::vector<double> middles;
  for (int bin = 1; bin < ladder.steps(); ++bin) {
    double count = 0;
    double sum = 0;
    const int first = bin;
    for (; bin < ladder.steps() && bin_counts[bin] > 0; ++bin) {
      count += static_cast<double>(bin_counts[bin]);
      sum += static_cast<double>(bin_counts[bin]) *
             std::midpoint(ladder.threshold(bin - 1), ladder.threshold(bin));
    }
    if (bin - first > 2) return std::nullopt;
    if (count >= kLeastPixels) middles.push_back(sum / count);
  }
  if (middles.size() != 2) return std::nullopt;
  // Cards send 85 or 87, and 168 or 170.
  constexpr double kDim = 86;
  constexpr double kNormal = 169;
  const double misplaced = std::max(std::abs(middles[0] - kDim), std::abs(middles[1] - kNormal));
  if (misplaced < kNegligible || misplaced > kFarthest) return std::nullopt;
  const double scale = (kNormal - kDim) / (middles[1] - middles[0]);
  return BiasCurve{present.direction, kDim + (present.at_zero - middles[0]) * scale, present.slope * scale};
}

}  // namespace vgac
