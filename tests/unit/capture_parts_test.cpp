// The parts of the capture core, each without a board.
#include <gmock/gmock.h>

#include "libvgac/capture/colour_map.hpp"
#include "libvgac/capture/suspects.hpp"
#include "libvgac/signal/edge_meter.hpp"
#include "libvgac/signal/equaliser.hpp"
#include "libvgac/signal/likeliest_level.hpp"

namespace vgac {
namespace {

FrontEnd usual() { return FrontEnd::usual_for(BiasDirection::kRising); }

TEST(Thresholds, ARoundOfSweepsReadsEveryLevelInReach) {
  const Thresholds thresholds(usual(), std::nullopt);
  for (int level = 45; level < 225; ++level) {
    int votes = 0;
    for (int capture = 0; capture < 21; ++capture)
      votes += level > thresholds.level_at(thresholds.bias(capture / 3, capture % 3)) ? 1 : 0;
    EXPECT_NEAR(votes * 255.0 / 21, level, 7);
  }
}

TEST(Equaliser, TakesTheNeighboursOutOfASoftEdge) {
  FrontEnd soft = usual();
  soft.edge_ns = 10;
  const SampleSpacing spacing{.pixel = 15.4, .sample = 7.9, .tick = 7.9};
  const double first_ns = 7.7 - 3.5 * spacing.sample;
  const EqualiserWeights weights = equaliser_weights(soft, spacing, first_ns, 100);
  double lone_pixel = 0;
  for (size_t tap = 0; tap < weights.size(); ++tap) {
    const double time = first_ns + static_cast<double>(tap) * spacing.sample;
    const double sample = sampled_step_response(soft, spacing.tick, time) -
                          sampled_step_response(soft, spacing.tick, time - spacing.pixel);
    EXPECT_LT(sample, 0.8);
    lone_pixel += weights[tap] * sample;
  }
  EXPECT_NEAR(lone_pixel, 1, 0.06);
}

TEST(EdgeMeter, FindsTheEdgeTheDelayAndTheSkew) {
  FrontEnd truth = usual();
  truth.edge_ns = 8;
  EdgeMeter meter;
  for (int channel = 0; channel < 3; ++channel) {
    for (int bin = -15; bin < 45; ++bin) {
      const float time = static_cast<float>(bin) + 0.5F;
      meter.add(channel, time, static_cast<float>(sampled_step_response(truth, 7.9, time - channel)), 100);
    }
  }
  FrontEnd found = usual();
  meter.fit(found, 7.9);
  EXPECT_NEAR(meter.fit(found, 7.9), 1, 0.3);
  EXPECT_NEAR(found.edge_ns, 8, 0.8);
  EXPECT_NEAR(found.channels[2].skew_ns, 1, 0.3);
}

TEST(LikeliestLevel, ARoughValueGoesWithItsNeighboursAndAnExactOneStands) {
  const std::array<uint8_t, 7> nearest = {0, 0, 0, 85, 170, 170, 0};
  EXPECT_EQ(likeliest_level(nearest, 3, 115, 30, std::nullopt), 170);
  EXPECT_EQ(likeliest_level(nearest, 3, 115, 5, std::nullopt), 85);
  EXPECT_EQ(likeliest_level(nearest, 3, 90, 40, 0), 0);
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

TEST(Canvas, ASnapshotKeepsWhatARowHeldBeforeAnEdit) {
  Canvas canvas(64, 2);
  canvas.edit(0).readings(1)[5] = 170;
  const Canvas::Rows before = canvas.snapshot();
  canvas.edit(0).readings(1)[5] = 85;
  canvas.put(1, before[0]);
  EXPECT_EQ(canvas.row(0).readings(1)[5], 85);
  EXPECT_EQ(canvas.row(1).readings(1)[5], 170);
}

TEST(ColourMap, ShowsScatteredReadingsOfOneLevelAsOne) {
  const Thresholds thresholds(usual(), std::nullopt);
  Canvas canvas(64, 1);
  CanvasRow& row = canvas.edit(0);
  for (Tile& tile : row.tiles) tile.basis = Basis::kFinished;
  for (int x = 0; x < 64; ++x) row.readings(0)[x] = x % 2 == 0 ? 121 : 133;
  ColourMap colours(usual(), thresholds);
  colours.learn(canvas);
  colours.update(usual());
  std::array<uint8_t, 64> shown{};
  colours.show(0, row.readings(0), 64, 0, shown.data());
  EXPECT_THAT(shown, testing::Each(127));
}

TEST(Suspects, OneConflictIsForgottenAndSeveralConvict) {
  Canvas canvas(32, 1);
  canvas.edit(0).tiles[0].open = 0;
  for (const uint32_t conflicts : {0U, 4U}) {
    Suspects suspects;
    const Findings findings{
        .rows = {0, 1}, .tiles = {0, 1}, .conflicting = {conflicts}, .suspects = {{0, 0, 4}}};
    bool convicted = suspects.note({.work = Work::kPatrol}, findings, canvas, true).has_value();
    EXPECT_FALSE(convicted);
    while (const Job* recheck = suspects.next_recheck())
      convicted = suspects.note(Job(*recheck), findings, canvas, true).has_value();
    EXPECT_EQ(convicted, conflicts != 0);
  }
}

}  // namespace
}  // namespace vgac
