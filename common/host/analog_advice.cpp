#include "host/analog_advice.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace vgac::host {
namespace {

// Beyond these, modes from 800x600 on take much longer to become clean.
constexpr double kMostNoise = 4;
constexpr double kSlowestEdgeNs = 6.5;
constexpr double kMostTail = 0.15;
constexpr double kMostSkewNs = 1.5;

AnalogFinding about_scale(const FrontEnd& front_end) {
  const auto [lowest, highest] = front_end.common_curve().reach();
  const bool is_tied = front_end.scale == FrontEnd::Scale::kTied;
  AnalogFinding finding{"bias",
                        fmt::format("thresholds reach from level {:.0f} to {:.0f}, {}", lowest, highest,
                                    is_tied ? "as the text colours show" : "which is a guess")};
  if (!is_tied) {
    finding.advice = "show a screen with several text colours, such as the BIOS setup, for a few seconds";
  } else if (lowest > kTextLevels[1] || highest < kTextLevels[2]) {
    finding.advice = "some text colours look alike; change the bias divider so that it covers 0.05 to 0.65 V";
  }
  return finding;
}

AnalogFinding about_noise(const FrontEnd& front_end) {
  if (!front_end.noise_measured) return {"noise", "not measured yet"};
  const auto& [red, green, blue] = front_end.channels;
  return {"noise",
          fmt::format("{:.1f} levels in red, {:.1f} in green and {:.1f} in blue", red.noise, green.noise,
                      blue.noise),
          front_end.worst_noise() > kMostNoise
              ? "plug the PC and this host into one mains outlet, and try a powered USB hub"
              : ""};
}

AnalogFinding about_edges(const FrontEnd& front_end) {
  if (!front_end.edge_measured) return {"edges", "not measured yet"};
  const bool is_blurred = front_end.edge_ns > kSlowestEdgeNs || std::abs(front_end.tail) > kMostTail ||
                          front_end.widest_skew_ns() > kMostSkewNs;
  return {"edges",
          fmt::format("about {:.0f} ns, with a tail of {:.0f} % and channels up to {:.1f} ns off",
                      front_end.edge_ns, 100 * std::abs(front_end.tail), front_end.widest_skew_ns()),
          is_blurred ? "use a shorter VGA cable without a splitter, check the 75 ohm terminations, or boot "
                       "in a smaller mode"
                     : ""};
}

}  // namespace

std::vector<AnalogFinding> analog_findings(const BoardProfile& profile) {
  const FrontEnd front_end = profile.front_end();
  if (profile.bias.direction == BiasDirection::kNone)
    return {{"bias", "BIAS moves no threshold, so the picture has eight colours",
             "if the board has a bias circuit, check its filter and its wire to the comparators"}};
  return {about_scale(front_end), about_noise(front_end), about_edges(front_end)};
}

}  // namespace vgac::host
