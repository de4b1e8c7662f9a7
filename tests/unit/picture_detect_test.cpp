// How a change is told from noise, and a scroll from new text.
#include <gtest/gtest.h>

#include "tests/support/strip_parts.hpp"

namespace vgac::test {
namespace {

struct Detection : testing::Test, StripParts {
  Detection() { read(tiled(page, kWidth, kHeight)); }

  const Findings& examine() {
    return test.examine(see(look_view(), Work::kPatrol), canvas, true, tuning::kOddsOfAChange);
  }
  void flip(int x, int y) { source.row(y)[x] ^= 0xaaaaaa; }

  Image page = tiled(screen("linux-boot-log"), kWidth, kHeight + kTextRows);
  ChangeTest test{sampler, views};
  Suspects suspects;
};

TEST_F(Detection, AStillScreenHasNoChangeAndNoSuspect) {
  ASSERT_EQ(open_tiles(), 0);
  const Findings& findings = examine();
  EXPECT_TRUE(findings.changed_rows.empty());
  EXPECT_TRUE(suspects.note(findings, look_view(), canvas).empty());
  EXPECT_EQ(suspects.likeliest(), nullptr);
}

TEST_F(Detection, AChangeIsFoundWithItsExtent) {
  for (int y = 40; y < 44; ++y) {
    for (int x = 70; x < 74; ++x) flip(x, y);
  }
  const Findings& findings = examine();
  EXPECT_EQ(findings.changed_rows, (Range{40, 44}));
  EXPECT_EQ(findings.changed_columns, (Range{70, 74}));
}

TEST_F(Detection, ALonePixelIsNoChangeAtFirstButIsConvictedIfItStays) {
  flip(100, 15);
  std::vector<Suspects::Suspect> convicted;
  int sightings = 0;
  for (; convicted.empty() && sightings < 10; ++sightings) {
    const Findings& findings = examine();
    EXPECT_TRUE(findings.changed_rows.empty());
    convicted = suspects.note(findings, look_view(), canvas);
  }
  EXPECT_GT(sightings, 1);
  ASSERT_EQ(convicted.size(), 1U);
  EXPECT_EQ(convicted[0].y, 15);
  EXPECT_EQ(convicted[0].tile * kTileWidth + std::countr_zero(convicted[0].pixels), 100);
}

TEST_F(Detection, ASampleThatWasWrongOnceIsForgotten) {
  flip(100, 15);
  EXPECT_TRUE(suspects.note(examine(), look_view(), canvas).empty());
  EXPECT_NE(suspects.likeliest(), nullptr);
  flip(100, 15);
  for (int sightings = 0; sightings < 4; ++sightings)
    EXPECT_TRUE(suspects.note(examine(), look_view(), canvas).empty());
  EXPECT_EQ(suspects.likeliest(), nullptr);
}

TEST_F(Detection, OnlyConflictsBesideEdgesMakeThoseCountAsRough) {
  const Image before = source;
  source.fill(64, 32, 64, 32, 0xaaaaaa);
  suspects.note(examine(), look_view(), canvas);
  EXPECT_EQ(suspects.roughness(), 1);

  source = before;
  for (int y = 0; y < kHeight; ++y) {
    for (int first = 0; first < kWidth; first += kTileWidth) {
      const auto pixels = source.row(y).subspan(first, kTileWidth);
      const auto end_of_a_stroke = std::ranges::adjacent_find(pixels, std::greater());
      if (end_of_a_stroke != pixels.end()) end_of_a_stroke[1] = *end_of_a_stroke;
    }
  }
  const Findings& findings =
      test.examine(see(look_view(), Work::kWatch), canvas, true, tuning::kOddsInARedraw);
  ASSERT_FALSE(findings.changed_rows.empty());
  suspects.note(findings, look_view(), canvas);
  EXPECT_GT(suspects.roughness(), 1);
}

TEST_F(Detection, AScrollMovesRowsWithTheirColoursAndOpensOnlyTheNewOnes) {
  for (int y = 0; y < kHeight; ++y) std::ranges::copy(page.row(y + kTextRows), source.row(y).begin());
  take(look_view(), Work::kPatrol);
  EXPECT_TRUE(changes.has_just_scrolled(now));
  EXPECT_FALSE(changes.is_a_new_screen());
  EXPECT_EQ(pixels_off_by(tuning::kNearlyRight), 0);
  for (int y = 0; y < kHeight - 2 * kTextRows; ++y) EXPECT_EQ(canvas.row(y).open_tiles, 0) << y;
  EXPECT_GT(open_tiles(), 0);
}

TEST_F(Detection, AnotherGroundIsANewScreen) {
  source.fill(0, 0, kWidth, kHeight, 0x0000aa);
  take(look_view(), Work::kPatrol);
  EXPECT_TRUE(changes.is_a_new_screen());
}

TEST_F(Detection, ADarkPaperIsToldFromBlackAtTheLowestThreshold) {
  const View lowest{Packing::kOr, views.in_colour(0).step};
  changes.begin_on_black();
  changes.take_ground(see(lowest, Work::kGround));
  EXPECT_FALSE(changes.is_a_new_screen());
  source.fill(0, 0, kWidth, kHeight, 0x1c2e2b);
  changes.begin_on_black();
  changes.take_ground(see(lowest, Work::kGround));
  EXPECT_TRUE(changes.is_a_new_screen());
}

TEST_F(Detection, AStripWhoseTimeIsInDoubtVouchesForNoRow) {
  const Instant before = canvas.place(5).seen_at;
  is_timed = false;
  take(look_view(), Work::kPatrol);
  EXPECT_EQ(canvas.place(5).seen_at, before);
  is_timed = true;
  take(look_view(), Work::kPatrol);
  EXPECT_EQ(canvas.place(5).seen_at, now);
}

}  // namespace
}  // namespace vgac::test
