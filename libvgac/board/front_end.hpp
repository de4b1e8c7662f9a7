#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#pragma GCC visibility push(default)
namespace vgac {

enum class BiasDirection : uint8_t { kUnknown, kRising, kFalling, kNone };

/// The four levels that each channel has on a text screen.
constexpr std::array<uint8_t, 4> kTextLevels = {0, 85, 170, 255};

/// Where each BIAS puts a comparator's threshold among the picture's levels: straight lines between the BIAS
/// values for the four text levels, and on beyond them. Those values may lie outside 0 to 255.
struct ThresholdCurve {
  [[nodiscard]] double level_at(double bias) const;
  /// The lowest and the highest threshold that BIAS can set.
  [[nodiscard]] std::pair<double, double> reach() const { return std::minmax({level_at(0), level_at(255)}); }
  [[nodiscard]] double bias_for(double level) const;
  /// The same curve for a picture whose black lies at what is `level` now.
  [[nodiscard]] ThresholdCurve with_black_at(double level) const;
  bool operator==(const ThresholdCurve&) const = default;

  std::array<double, 4> bias_at{};
};

/// What the source, the cable and the board's analog side do to the colours, as far as the signal has shown
/// it. Nothing else in the driver holds an analog figure.
struct FrontEnd {
  enum class Scale : uint8_t {
    /// The circuit is taken to be the usual one for its direction.
    kAssumed,
    /// It is not, but the screens so far have had too few levels to say which is which.
    kGuessed,
    /// Two or more text levels have been recognised.
    kTied,
  };

  struct Channel {
    bool operator==(const Channel&) const = default;

    ThresholdCurve curve;
    /// One standard deviation, in levels. Mains hum counts as noise.
    double noise = 2;
    /// How much later this channel comes than the three do on average.
    double skew_ns = 0;
  };

  /// What to assume before anything is measured.
  static FrontEnd usual_for(BiasDirection direction);

  /// One BIAS serves all three comparators, so thresholds are chosen by the mean of their curves. Where their
  /// blacks lie far apart it keeps near the highest, since no channel's black may be lit.
  [[nodiscard]] ThresholdCurve common_curve() const;
  [[nodiscard]] double worst_noise() const;
  [[nodiscard]] double widest_skew_ns() const;
  /// One standard deviation of the time over which an edge is spread.
  [[nodiscard]] double edge_spread_ns() const { return edge_ns / 2.563; }
  /// The share of a step that has arrived this long after its middle.
  [[nodiscard]] double step_response(double nanoseconds) const;
  bool operator==(const FrontEnd&) const = default;

  /// Red, green and blue.
  std::array<Channel, 3> channels;
  Scale scale = Scale::kAssumed;
  /// BIAS can put the threshold below black, which is then where the curves say.
  bool reaches_black = false;
  bool noise_measured = false;
  /// From 10 to 90 % of an edge, with the jitter of HSYNC.
  double edge_ns = 3;
  /// The share of a step that comes late, through a slow tail or an echo. It is negative for an overshoot.
  double tail = 0;
  bool edge_measured = false;
};

constexpr std::array<std::string_view, 4> kBiasDirectionNames = {"unknown", "rising", "falling", "none"};
constexpr std::array<std::string_view, 3> kScaleNames = {"assumed", "guessed", "tied"};
constexpr std::array<std::string_view, 3> kChannelNames = {"red", "green", "blue"};
constexpr std::string_view name_of(BiasDirection direction) {
  return kBiasDirectionNames[static_cast<size_t>(direction)];
}
constexpr std::string_view name_of(FrontEnd::Scale scale) { return kScaleNames[static_cast<size_t>(scale)]; }

}  // namespace vgac
#pragma GCC visibility pop
