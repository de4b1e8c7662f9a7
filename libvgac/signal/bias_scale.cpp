// Every circuit that the board might have is tried: the usual one with small errors of gain and offset, and
// any other range and bend. Each scores by how many of the screen's levels it puts on text levels, less a
// cost for being unusual. Scores and costs are logarithms of odds.
#include "libvgac/signal/bias_scale.hpp"

#include <algorithm>
#include <cmath>

namespace vgac {
namespace {

/// The odds against a circuit that is not the usual one.
constexpr double kCostOfAnOddCircuit = 7.5;
/// The usual circuit is nearly right untied, so it is tied only by more than a grey and one chance colour
/// score.
constexpr double kScoreOfATie = 4.3;

/// Thresholds from `first` at BIAS 0 to `last` at 255, along a power curve.
struct Circuit {
  [[nodiscard]] double level_at(double bias) const {
    return std::lerp(first, last, std::pow(std::clamp(bias / 255, 0.0, 1.0), bend));
  }
  [[nodiscard]] double bias_for(double level) const {
    const double share = (level - first) / (last - first);
    return 255 * (share < 0 || share > 1 ? share : std::pow(share, 1 / bend));
  }
  /// As this channel sees it, counting from its own black if that is known.
  [[nodiscard]] Circuit for_channel(const LevelsSeen::Channel& channel) const {
    const double black = channel.black ? level_at(*channel.black) : 0;
    return {first - black, last - black, bend};
  }

  double first = 0;
  double last = 0;
  double bend = 1;
};

/// Channels differ in offset and gain, so a level may be this far from where the common curve has it.
double mismatch_at(double level) { return 6 + 0.025 * level; }
size_t nearest_text_level(double level) {
  return static_cast<size_t>(std::clamp(std::round(level / kTextLevels[1]), 1.0, 3.0));
}
double misses_by(double level) {
  return std::abs(level - kTextLevels[nearest_text_level(level)]) / mismatch_at(level);
}

/// Few screens have only dim levels, and hardly any in a text mode.
double cost_of_dimness(double brightest, const LevelsSeen& seen) {
  return brightest <= 0 || brightest > 125 ? 0 : seen.in_text_mode ? 7 : 4;
}

double score_of(const Circuit& common, const LevelsSeen& seen) {
  // Grey is the commonest level of text. A level that is none of text's is common in graphics and rare in a
  // text mode.
  constexpr std::array<double, 4> kOdds = {0, 2.8, 3.3, 2.8};
  const double odds_of_a_stray = seen.in_text_mode ? -7 : 0;
  // A signal that is coupled through a capacitor sinks, so its black may be anywhere below zero.
  constexpr double kMostCostOfBlack = 2;
  double score = 0;
  double brightest = 0;
  bool has_dim = false;
  for (const LevelsSeen::Channel& channel : seen.channels) {
    const double black =
        channel.black ? common.level_at(*channel.black) : std::min({common.first, common.last, 0.0});
    const double cost_of_black = std::pow(black / mismatch_at(0), 2) / 6;
    score -= channel.black && black < 0 ? std::min(cost_of_black, kMostCostOfBlack) : cost_of_black;
    const Circuit circuit = common.for_channel(channel);
    if (channel.still_lit_at) {
      const double threshold = circuit.level_at(*channel.still_lit_at);
      brightest = std::max(brightest, threshold + kTextLevels[1]);
      score -= std::pow(std::max(0.0, threshold - 255) / mismatch_at(255), 2) / 6;
    }
    for (const double flip : channel.flips) {
      const double level = circuit.level_at(flip);
      brightest = std::max(brightest, level);
      has_dim |= nearest_text_level(level) == 1;
      // A grey area gives the same level in all three channels. That must count once, not three times.
      score +=
          (std::max(odds_of_a_stray, kOdds[nearest_text_level(level)] - std::pow(misses_by(level), 2) / 2) -
           std::max(0.0, level - 280) / 5) /
          3;
    }
  }
  // Of the nine text colours that have the dim level, seven also have the full one.
  constexpr double kCostOfDimWithoutFull = 1.5;
  score -= has_dim && nearest_text_level(brightest) < 3 ? kCostOfDimWithoutFull : 0;
  return score - cost_of_dimness(brightest, seen);
}

/// Nearly every screen of text has a grey, which flips all three channels at much the same BIAS.
bool has_a_grey(const ThresholdCurve& curve, const LevelsSeen& seen) {
  return std::ranges::any_of(seen.channels[1].flips, [&](double green) {
    const auto is_alike = [&](double flip) {
      return std::abs(curve.level_at(flip) - curve.level_at(green)) <
             1.5 * mismatch_at(curve.level_at(green));
    };
    return std::ranges::any_of(seen.channels[0].flips, is_alike) &&
           std::ranges::any_of(seen.channels[2].flips, is_alike);
  });
}

/// What another circuit must score to be likelier than a theme of any colours on the present one.
double score_of_a_theme(const ThresholdCurve& curve, const LevelsSeen& seen) {
  double brightest = 0;
  for (const LevelsSeen::Channel& channel : seen.channels) {
    for (const double flip : channel.flips) brightest = std::max(brightest, curve.level_at(flip));
    if (channel.still_lit_at) brightest = 255;
  }
  return (seen.in_text_mode ? -1 : 0) - cost_of_dimness(brightest, seen);
}

/// Nothing is brighter than white.
bool is_contradicted(const FrontEnd& front_end, const LevelsSeen& seen) {
  return std::ranges::any_of(std::array{0, 1, 2}, [&](size_t index) {
    const std::optional<double> bias = seen.channels[index].still_lit_at;
    return bias && front_end.channels[index].curve.level_at(*bias) > 255 + 2 * mismatch_at(255);
  });
}

struct Fit {
  Circuit circuit;
  double score = -1e9;
  bool is_usual = true;
};

Fit best_fit(BiasDirection direction, const LevelsSeen& seen) {
  Fit best;
  const auto consider = [&](const Circuit& circuit, double cost, bool is_usual) {
    if (const double score = score_of(circuit, seen) - cost; score > best.score)
      best = {circuit, score, is_usual};
  };
  const ThresholdCurve usual = FrontEnd::usual_for(direction).common_curve();
  for (int percent = -18; percent <= 18; ++percent) {
    const double gain = 1 + percent / 100.0;
    consider({usual.level_at(0) * gain, usual.level_at(255) * gain}, std::pow(percent / 8.0, 2) / 2, true);
  }
  // The ranges are wide, since a weak signal makes any circuit seem to reach further.
  for (int low = -560; low <= 120; low += 8) {
    for (int high = std::max(low, 0) + 100; high <= 1250; high += high / 40) {
      for (const double bend : {0.6, 0.8, 1.0, 1.25, 1.6}) {
        const Circuit circuit = direction == BiasDirection::kFalling ? Circuit{1.0 * high, 1.0 * low, bend}
                                                                     : Circuit{1.0 * low, 1.0 * high, bend};
        // One level fits many circuits, but a builder would keep the lowest threshold near black.
        consider(circuit,
                 kCostOfAnOddCircuit + std::abs(bend - 1) +
                     std::max(0.0, low - mismatch_at(0) - kTextLevels[1] / 3.0) / kTextLevels[1],
                 false);
      }
    }
  }
  return best;
}

/// Puts a curve through the flips that stand on text levels, and moves its other points along with their
/// neighbours. Returns a bit for each level that a flip stood on, and bit 0 if some flip stood on none.
template <typename Curve>
unsigned anchor(ThresholdCurve& curve, const Curve& guide, const LevelsSeen::Channel& seen,
                double most_missed) {
  std::array<std::optional<double>, 4> anchors{seen.black};
  unsigned found = 0;
  for (const double flip : seen.flips) {
    const double level = guide.level_at(flip);
    const size_t index = misses_by(level) < most_missed ? nearest_text_level(level) : 0;
    if (index > 0) anchors[index] = flip;
    found |= 1U << index;
  }
  ThresholdCurve moved;
  for (size_t index = 0; index < anchors.size(); ++index) {
    double shift = 0;
    double weight = 0.05;
    for (size_t other = 0; other < anchors.size(); ++other) {
      if (!anchors[other]) continue;
      const double nearness =
          std::pow(0.3, std::abs(static_cast<double>(other) - static_cast<double>(index)));
      shift += nearness * (*anchors[other] - guide.bias_for(kTextLevels[other]));
      weight += nearness;
    }
    moved.bias_at[index] = anchors[index].value_or(guide.bias_for(kTextLevels[index]) + shift / weight);
  }
  const double direction = std::copysign(1.0, guide.bias_for(255) - guide.bias_for(0));
  const auto is_too_close = [&](double lower, double higher) { return (higher - lower) * direction < 2; };
  if (std::ranges::adjacent_find(moved.bias_at, is_too_close) == moved.bias_at.end()) curve = moved;
  return found;
}

}  // namespace

bool are_text_levels(const FrontEnd& front_end, const LevelsSeen& seen) {
  for (size_t index = 0; index < 3; ++index) {
    const auto is_off = [&](double flip) {
      return misses_by(front_end.channels[index].curve.level_at(flip)) > 1.5;
    };
    if (std::ranges::any_of(seen.channels[index].flips, is_off)) return false;
  }
  return std::ranges::any_of(seen.channels, [](const auto& channel) { return !channel.flips.empty(); });
}

FrontEnd tie_scale(FrontEnd front_end, const LevelsSeen& seen) {
  if (is_contradicted(front_end, seen)) front_end.scale = FrontEnd::Scale::kGuessed;
  if (front_end.scale == FrontEnd::Scale::kTied) {
    // Drift is slow, so a level that is further off than this is another level.
    constexpr double kMostDrift = 0.8;
    FrontEnd followed = front_end;
    unsigned found = 0;
    for (size_t index = 0; index < 3; ++index)
      found |= anchor(followed.channels[index].curve, front_end.channels[index].curve, seen.channels[index],
                      kMostDrift);
    if ((found & 1) == 0) return followed;
  }
  const bool has_black =
      std::ranges::any_of(seen.channels, [](const auto& channel) { return channel.black.has_value(); });
  const bool has_levels =
      std::ranges::any_of(seen.channels, [](const auto& channel) { return !channel.flips.empty(); });
  if (!has_levels) return front_end;
  const ThresholdCurve before = front_end.common_curve();
  const BiasDirection direction =
      before.bias_at[1] > before.bias_at[0] ? BiasDirection::kRising : BiasDirection::kFalling;
  const Fit fit = best_fit(direction, seen);
  FrontEnd fitted = front_end;
  unsigned found = 0;
  int channels_with_two_levels = 0;
  for (size_t index = 0; index < 3; ++index) {
    const unsigned own = anchor(fitted.channels[index].curve, fit.circuit.for_channel(seen.channels[index]),
                                seen.channels[index], 2.2);
    // An offset moves all levels alike, so those of text also keep their distances.
    const auto keeps_distance = [&](size_t upper) {
      const std::array<double, 4>& bias_at = fitted.channels[index].curve.bias_at;
      const double distance = fit.circuit.level_at(bias_at[upper]) - fit.circuit.level_at(bias_at[1]);
      return (own & 2) != 0 && (own >> upper & 1) != 0 &&
             std::abs(distance / (kTextLevels[upper] - kTextLevels[1]) - 1) < 0.2;
    };
    channels_with_two_levels += keeps_distance(2) || keeps_distance(3) || (own & 0b1110) == 0b1100 ? 1 : 0;
    found |= own;
  }
  fitted.reaches_black = has_black;
  const bool all_are_text = (found & 1) == 0;
  // The few levels of any theme fit the text levels on some circuit. So a scale that has nothing against it
  // gives way only to a screen that looks like text whatever the circuit, or whatever the channels' offsets.
  const bool is_known_wrong = has_black || front_end.scale == FrontEnd::Scale::kGuessed;
  const bool is_text =
      (has_a_grey(before, seen) || (fit.is_usual && all_are_text && channels_with_two_levels == 3)) &&
      fit.score > score_of_a_theme(before, seen);
  if (!is_known_wrong && !(is_text && (fit.is_usual || seen.in_text_mode))) return front_end;
  if (all_are_text && channels_with_two_levels > 0 &&
      (is_known_wrong || !fit.is_usual ||
       fit.score > kScoreOfATie - (channels_with_two_levels == 3 ? 1 : 0))) {
    fitted.scale = FrontEnd::Scale::kTied;
    return fitted;
  }
  // A stored scale can be wrong. One that misses a screen of text gives way to the usual one, if that fits.
  if (front_end.scale == FrontEnd::Scale::kTied && fit.is_usual && !front_end.reaches_black &&
      !are_text_levels(front_end, seen)) {
    for (FrontEnd::Channel& channel : fitted.channels)
      channel.curve = FrontEnd::usual_for(direction).common_curve();
    fitted.scale = FrontEnd::Scale::kAssumed;
    return are_text_levels(fitted, seen) ? fitted : front_end;
  }
  // A single lit level could be any of the text levels. So we guess from it only if the usual curve is known
  // to be wrong.
  const bool usual_may_hold = fit.is_usual && front_end.scale == FrontEnd::Scale::kAssumed;
  if (usual_may_hold || front_end.scale == FrontEnd::Scale::kTied || !(has_black || seen.in_text_mode))
    return front_end;
  fitted.scale = FrontEnd::Scale::kGuessed;
  return fitted;
}

}  // namespace vgac
