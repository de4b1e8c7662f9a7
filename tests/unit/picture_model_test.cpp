#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/picture_parts.hpp"

namespace vgac::test {
namespace {

struct PictureModel : testing::Test, PictureParts {};

TEST(Chance, SurpriseFollowsTheNormalDistributionAndIsBounded) {
  for (const float margin : {-2.0F, -1.0F, 0.0F, 1.0F, 2.0F})
    EXPECT_NEAR(surprise_of(margin), -std::log(std::erfc(-margin / std::sqrt(2)) / 2), 0.65) << margin;
  EXPECT_EQ(surprise_of(5), 0);
  EXPECT_EQ(surprise_of(-100), kMostSurprise);
}

TEST_F(PictureModel, RungsRiseEvenlyAndEachViewHasOneNumber) {
  for (int rung = 1; rung < views.rungs(); ++rung)
    EXPECT_NEAR(views.rung_level(0, rung) - views.rung_level(0, rung - 1), tuning::kRungSpacing, 2);
  for (int number = 0; number < views.count(); ++number) EXPECT_EQ(views.number_of(views[number]), number);
  EXPECT_EQ(views.number_of({Packing::kRed, static_cast<uint8_t>(views[0].step + 1)}), std::nullopt);
}

TEST_F(PictureModel, AColourIsFoundOnce) {
  const size_t before = palette.colours().size();
  EXPECT_TRUE(palette.found(shade_of(184, 86, 157)));
  EXPECT_FALSE(palette.found(shade_of(186, 84, 158)));
  EXPECT_EQ(palette.colours().size(), before + 1);
}

TEST_F(PictureModel, AMeasurementThatContradictsAColourReplacesItsLevel) {
  const uint8_t colour = add_colour(shade_of(184, 86, 157));
  EXPECT_NEAR(palette.shade(colour).levels[1], 86, 1);
  palette.narrow(colour, 1, {110, 112});
  EXPECT_NEAR(palette.shade(colour).levels[1], 111, 1);
}

TEST_F(PictureModel, TwoColoursThatTurnOutAlikeBecomeOne) {
  const uint8_t one = add_colour(shade_of(184, 86, 157));
  const uint8_t other = add_colour(shade_of(184, 140, 157));
  ASSERT_NE(one, other);
  palette.narrow(other, 1, {85, 87});
  palette.set_state(other, Palette::State::kGauged);
  EXPECT_EQ(palette.successor_of(one), palette.successor_of(other));
  EXPECT_NE(palette.successor_of(one), kFree);
}

TEST_F(PictureModel, PixelsOfARetiredColourBecomeFreeAndKeepTheirLevels) {
  const uint8_t colour = add_colour(shade_of(184, 86, 157));
  fill({10, 20}, {3, 4}, colour, palette.shade(colour));
  palette.retire(colour, false);
  canvas.follow_palette();
  EXPECT_EQ(canvas.row(3).pixels.colours()[15], kFree);
  EXPECT_NEAR(canvas.row(3).pixels.shade(15).levels[0], 184, 1);
}

TEST_F(PictureModel, ColoursAreToldApartOnlyByThresholdsBetweenThem) {
  const uint8_t ink = add_colour(shade_of(184, 60, 60));
  const uint8_t paper = add_colour(shade_of(60, 60, 60));
  const ViewSet telling = Contrasts(views, palette).telling(ink, paper);
  EXPECT_TRUE(telling[Views::of_channel(views.rung_near(120), 0)]);
  for (int rung = 0; rung < views.rungs(); ++rung) {
    const float level = views.rung_level(0, rung);
    EXPECT_FALSE(telling[Views::of_channel(rung, 0)] && (level < 60 || level > 184)) << level;
    EXPECT_FALSE(telling[Views::of_channel(rung, 1)]) << level;
  }
}

TEST_F(PictureModel, ASnapshotKeepsItsRowsWhileTheCanvasChanges) {
  const Canvas::Rows before = canvas.snapshot();
  canvas.open(5, 1, 0xf0, Opening::kChanged);
  EXPECT_EQ(canvas.tile(5, 1).open, 0xf0U);
  EXPECT_EQ(before[5]->tiles[1].open, 0U);
  EXPECT_EQ(before[6], canvas.snapshot()[6]);
}

TEST_F(PictureModel, PixelsBeyondTheScreenAreNeverOpen) {
  canvas.open(0, 3, kWholeTile, Opening::kChanged);
  EXPECT_EQ(canvas.tile(0, 3).open, 0xfU);
}

TEST_F(PictureModel, APredictedRowWantsALook) {
  canvas.end_look(7);
  canvas.move_in(7, canvas.snapshot()[9], true, Instant(1s));
  EXPECT_TRUE(canvas.place(7).is_predicted);
  EXPECT_TRUE(canvas.is_awaited(7));
}

}  // namespace
}  // namespace vgac::test
