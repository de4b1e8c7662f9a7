// How pixels and levels are worked out from samples, and which samples are asked for.
#include <gtest/gtest.h>

#include "tests/support/strip_parts.hpp"

namespace vgac::test {
namespace {

struct Estimation : testing::Test, StripParts {};
struct Planning : testing::Test, StripParts {};

TEST_F(Estimation, OneLookGivesTheShapesButLeavesTheColoursOpen) {
  source = random_page(kWidth, kHeight, {0xffffff}, 1);
  open_all();
  take(look_view(), Work::kLook);
  // Grey and white look alike in this view, and a sample that falls near an edge leaves its pixel in doubt.
  EXPECT_LT(pixels_off_by(kTextLevels[1] + tuning::kNearlyRight), kWidth * kHeight / 1000);
  EXPECT_EQ(open_tiles(), kHeight * canvas.all_tiles().end);
  EXPECT_TRUE(canvas.row(8).is_vague);
}

TEST_F(Estimation, TheViewsThatAreAskedForMakeAnyTwoColoursSure) {
  read(random_page(kWidth, kHeight, {0xb8569d, 0x1c502b}, 2));
  EXPECT_EQ(open_tiles(), 0);
  EXPECT_EQ(pixels_off_by(tuning::kPlainThreshold), 0);
  EXPECT_EQ(census.pixels(kFree), 0);
  for (int y = 0; y < kHeight; ++y) EXPECT_TRUE(canvas.row(y).traces.empty());
}

TEST_F(Estimation, APixelThatNoColourOfThePaletteExplainsIsFree) {
  Image screen(kWidth, kHeight);
  screen.fill(100, 50, 2, 1, 0xc86400);
  read(screen);
  EXPECT_EQ(canvas.row(50).pixels.colours()[100], kFree);
  EXPECT_EQ(pixels_off_by(tuning::kNearlyRight), 0);
}

TEST_F(Estimation, SamplesThatNoColourAtAllExplainAreOfTwoMoments) {
  open_all();
  take(views[Views::of_channel(1, 0)], Work::kMeasure);
  source.fill(100, 50, 20, 1, 0xffffff);
  take(views[Views::of_channel(views.rungs() - 1, 0)], Work::kMeasure);
  EXPECT_EQ(canvas.place(50).changed_at, now);
  EXPECT_TRUE(canvas.place(50).wants_look);
  EXPECT_FALSE(canvas.place(40).wants_look);
}

TEST_F(Estimation, TheGaugeFindsALevelBetweenTheRungs) {
  read(Image(kWidth, kHeight, 0x6b8fcd));
  EXPECT_EQ(palette.state(canvas.row(0).pixels.colours()[50]), Palette::State::kGauged);
  EXPECT_EQ(pixels_off_by(tuning::kOneColour), 0);
}

TEST_F(Estimation, ALevelThatHasMovedIsFollowedAndNotOvershot) {
  read(Image(kWidth, kHeight, 0x6b8fcd));
  const uint8_t colour = canvas.row(0).pixels.colours()[50];
  const float low = palette.bounds(colour, 2).low;
  palette.narrow(colour, 2, {0, low - 1});
  EXPECT_NEAR(palette.shade(colour).levels[2], low, tuning::kOneColour);
  EXPECT_TRUE(gauge.next_level({}).has_value());
}

TEST_F(Planning, APassHasOnlyTheTilesThatWantIt) {
  read(random_page(kWidth, kHeight, {}, 3));
  EXPECT_TRUE(wanted_pass().is_done());
  canvas.open(20, 4, kWholeTile, Opening::kChanged);
  estimator.estimate(canvas.all_rows(), now);
  const Pass pass = wanted_pass();
  for (int y = 0; y < kHeight; ++y) EXPECT_EQ(pass.tiles[y].size(), y == 20 ? 1 : 0) << y;
  EXPECT_EQ(pass.tiles[20].begin, 4);
}

TEST_F(Planning, LooksHaveTheirThresholdBetweenInkAndPaper) {
  read(random_page(kWidth, kHeight, {0xaa55aa, 0xaadcaa}, 4));
  Patrol patrol(canvas, views, palette, contrasts, census);
  patrol.plan(true);
  const Samples look = views.samples_in(patrol.look_view());
  EXPECT_LT(flat_margin(look, {{0xaa, 0x55, 0xaa}}), -2 * kSafeMargin);
  EXPECT_GT(flat_margin(look, {{0xaa, 0xdc, 0xaa}}), 2 * kSafeMargin);
}

TEST_F(Planning, ThePatrolWouldSoonSeeGreyTurnWhiteOrLoseAChannel) {
  read(random_page(kWidth, kHeight, {}, 5));
  Patrol patrol(canvas, views, palette, contrasts, census);
  std::vector<Samples> seen(20);
  for (Samples& samples : seen) samples = views.samples_in(patrol.next_pass(false).view);
  for (const Shade other : {Shade{{255, 255, 255}}, Shade{{170, 170, 85}}, Shade{{0, 170, 170}}}) {
    const auto tells_them_apart = [&](const Samples& samples) {
      return flat_margin(samples, other) * flat_margin(samples, {{170, 170, 170}}) < 0;
    };
    EXPECT_TRUE(std::ranges::any_of(seen, tells_them_apart)) << +other.levels[0] << " " << +other.levels[2];
  }
}

TEST_F(Planning, ProbesAreSpreadOverTheScreen) {
  const std::vector<int> rows = rows_to_probe(canvas);
  ASSERT_EQ(rows.size(), tuning::kProbes);
  EXPECT_LT(rows.front(), kHeight / tuning::kProbes);
  EXPECT_GT(rows.back(), kHeight - kHeight / tuning::kProbes);
}

}  // namespace
}  // namespace vgac::test
