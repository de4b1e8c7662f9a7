// The arithmetic of the front end, and the survey, each without a board.
#include <gmock/gmock.h>

#include <random>

#include "libvgac/capture/surveyor.hpp"
#include "libvgac/signal/bias_scale.hpp"
#include "libvgac/signal/edge_meter.hpp"
#include "libvgac/signal/thresholds.hpp"

namespace vgac {
namespace {

FrontEnd usual() { return FrontEnd::usual_for(BiasDirection::kRising); }

TEST(Thresholds, StayWithinTheCircuitsReachAndClearOfBlack) {
  const Thresholds thresholds(usual(), std::nullopt);
  EXPECT_NEAR(thresholds.level_at(thresholds.bias_between(1)), 127.5, 0.5);
  EXPECT_NEAR(thresholds.level_at(thresholds.bias_near(0)), 32, 0.5);
  EXPECT_NEAR(thresholds.level_at(thresholds.bias_near(255)), 236, 0.5);
  EXPECT_EQ(Thresholds(usual(), 12).bias_near(200), 12);
}

TEST(EdgeMeter, FindsTheEdgeTheDelayAndTheSkew) {
  FrontEnd truth = usual();
  truth.edge_ns = 8;
  constexpr double kPixelNs = 25;
  constexpr double kTickNs = 7.9;
  std::mt19937 random(1);
  const auto within = [&](double width) {
    return (static_cast<double>(random()) / std::mt19937::max() - 0.5) * width;
  };
  EdgeMeter meter;
  for (int count = 0; !meter.has_news(); ++count) {
    // The step lies at the left boundary of the middle pixel, and each channel is a nanosecond later than the
    // last.
    const int channel = count % 3;
    const uint8_t from = count % 2 == 0 ? 0 : 200;
    const auto to = static_cast<uint8_t>(200 - from);
    const double time = within(20) - kPixelNs / 2;
    const double level =
        from + (to - from) * truth.step_response(time + within(kTickNs) + kPixelNs / 2 - channel);
    const double threshold = 100 + within(180);
    meter.add({channel,
               static_cast<float>(time),
               {from, from, to, to, to},
               static_cast<float>(threshold),
               level + within(8) > threshold});
  }
  FrontEnd found = usual();
  EXPECT_NEAR(meter.fit(found, kPixelNs, kTickNs), 1, 0.3);
  EXPECT_NEAR(found.edge_ns, 8, 1);
  EXPECT_NEAR(found.channels[2].skew_ns, 1, 0.3);
  EXPECT_FALSE(meter.has_news());
}

TEST(BiasScale, TwoTextLevelsTieItAndOneDoesNot) {
  LevelsSeen seen;
  for (auto& channel : seen.channels) channel.flips = {160};
  EXPECT_EQ(tie_scale(usual(), seen).scale, FrontEnd::Scale::kAssumed);
  for (auto& channel : seen.channels) channel.flips = {60, 160};
  const FrontEnd tied = tie_scale(usual(), seen);
  EXPECT_EQ(tied.scale, FrontEnd::Scale::kTied);
  EXPECT_NEAR(tied.common_curve().level_at(160), 170, 0.1);
}

TEST(BiasScale, AThemeThatIsOnlyNearTheTextLevelsDoesNotTieIt) {
  // Grey on a magenta of 233, 8, 226.
  LevelsSeen seen;
  seen.channels = {{{.flips = {257, 168}}, {.flips = {160}}, {.flips = {232, 162}}}};
  EXPECT_EQ(tie_scale(usual(), seen), usual());
}

TEST(BiasScale, ChannelsWithLargeOffsetsAreTiedByTheDistanceOfTheirLevels) {
  LevelsSeen seen;
  seen.channels = {{{.flips = {56, 158}}, {.flips = {65, 173}}, {.flips = {86, 195}}}};
  for (auto& channel : seen.channels) channel.still_lit_at = 255;
  const FrontEnd tied = tie_scale(usual(), seen);
  EXPECT_EQ(tied.scale, FrontEnd::Scale::kTied);
  EXPECT_NEAR(tied.channels[2].curve.level_at(195), 170, 0.1);
}

TEST(BiasScale, AStoredScaleThatMissesAScreenOfTextGivesWay) {
  FrontEnd stored = usual();
  stored.scale = FrontEnd::Scale::kTied;
  for (auto& channel : stored.channels) channel.curve.bias_at = {-40, 40, 130, 220};
  LevelsSeen seen;
  for (auto& channel : seen.channels) channel.flips = {172};
  EXPECT_NEAR(tie_scale(stored, seen).common_curve().level_at(172), 170, 2);
}

TEST(BiasScale, AGuessGivesWayToAScreenThatSuitsTheUsualCircuit) {
  FrontEnd guess = usual();
  guess.scale = FrontEnd::Scale::kGuessed;
  for (auto& channel : guess.channels) channel.curve.bias_at = {0, 60, 120, 180};
  LevelsSeen seen{.in_text_mode = true};
  for (auto& channel : seen.channels) channel.flips = {185};
  EXPECT_NEAR(tie_scale(guess, seen).common_curve().level_at(185), 170, 0.1);
}

TEST(BiasScale, ThreeLevelsTieASteepOrABentCircuit) {
  for (const std::array<double, 4>& bias_at :
       {std::array<double, 4>{80, 95, 110, 126}, {10, 128, 198, 252}}) {
    LevelsSeen seen{.in_text_mode = true};
    for (auto& channel : seen.channels) channel = {bias_at[0], {bias_at[1], bias_at[2], bias_at[3]}};
    const FrontEnd tied = tie_scale(usual(), seen);
    EXPECT_EQ(tied.scale, FrontEnd::Scale::kTied);
    EXPECT_EQ(tied.channels[1].curve.bias_at, bias_at);
  }
}

/// Runs one round on a signal whose strips hold `byte_of(strip, count)` in each byte.
Range lit_lines_after_a_round(const std::function<uint8_t(const Strip&, int)>& byte_of) {
  const BeamClock beam({.lines = 449, .line_seconds = 31.8e-6}, {}, 0);
  const Forecast forecast{.beam = beam};
  Surveyor surveyor({.sync = {.lines = 449}, .line = {4004}, .usable_ticks = 3500}, 1, 8192);
  surveyor.begin_round({});
  for (int count = 0; surveyor.in_round(); ++count) {
    const Strip strip = surveyor.next(forecast).value_or(Strip{});
    std::vector<uint8_t> bytes(strip.bytes(), byte_of(strip, count));
    for (size_t at = 0; at < bytes.size(); at += bytes.size() / strip.window.lines) bytes[at] = 0xff;
    surveyor.absorb({strip, CaptureReply(bytes, strip.window, strip.setting.packing)});
  }
  return surveyor.map().lit_lines();
}

TEST(Surveyor, ASpoiltStripDoesNotMoveThePicture) {
  EXPECT_TRUE(lit_lines_after_a_round([](const Strip&, int count) { return count == 0 ? 0x7e : 0; }).empty());
}

TEST(Surveyor, LightThatStaysIsBelieved) {
  const Range lit = lit_lines_after_a_round(
      [](const Strip& strip, int) { return strip.window.first_line == 2 ? 0x7e : 0; });
  EXPECT_EQ(lit.begin, 2);
  EXPECT_GT(lit.size(), 8);
  EXPECT_LT(lit.size(), 40);
}

}  // namespace
}  // namespace vgac
