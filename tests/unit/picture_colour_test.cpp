#include <gmock/gmock.h>

#include "libvgac/picture/estimate/even_out.hpp"
#include "libvgac/picture/show/tones.hpp"
#include "libvgac/signal/bias_scale.hpp"
#include "tests/support/picture_parts.hpp"

namespace vgac::test {
namespace {

using testing::ElementsAre;

struct PictureColours : testing::Test, PictureParts {
  Census census{canvas, 35};
};

TEST_F(PictureColours, TheCensusCountsPixelsAndEdges) {
  const uint8_t colour = add_colour(shade_of(184, 86, 157));
  fill({10, 50}, {4, 14}, colour, palette.shade(colour));
  census.update();
  EXPECT_EQ(census.pixels(colour), 400);
  EXPECT_LT(census.flat_pixels(colour), 400);
  EXPECT_GT(census.flat_pixels(colour), 300);
  EXPECT_EQ((census.edges()[{palette.usual(Palette::kBlack), colour}]), 20);
  EXPECT_TRUE(census.colours_in(4)[colour]);
  EXPECT_FALSE(census.colours_in(3)[colour]);
}

TEST_F(PictureColours, OnlyAColourNearTheTextLevelsIsDrawnAsThose) {
  const uint8_t grey = add_colour(shade_of(167, 172, 169));
  const uint8_t yellow = add_colour(shade_of(254, 204, 0));
  fill({0, 100}, {0, 20}, grey, palette.shade(grey));
  fill({0, 100}, {20, 40}, yellow, palette.shade(yellow));
  census.update();
  Tones tones;
  EXPECT_TRUE(tones.update(palette, census, views, front_end));
  EXPECT_THAT(tones.of(grey), ElementsAre(170, 170, 170));
  EXPECT_NEAR(tones.of(yellow)[1], 204, 2);
  EXPECT_FALSE(tones.update(palette, census, views, front_end));
}

TEST_F(PictureColours, AFewLitSamplesAtTheLowestThresholdDoNotTintATextColour) {
  const uint8_t red = add_colour(shade_of(170, 25, 0));
  fill({0, 100}, {0, 20}, red, palette.shade(red));
  census.update();
  Tones tones;
  tones.update(palette, census, views, front_end);
  EXPECT_THAT(tones.of(red), ElementsAre(170, 0, 0));
}

TEST_F(PictureColours, AFlatAreaThatScattersBetweenTwoStepsGetsOneShade) {
  for (int x = 10; x < 50; ++x) {
    for (int y = 4; y < 24; ++y) {
      const uint8_t level = (x + y) % 2 == 0 ? 100 : 114;
      canvas.even_out(x, y, kFree, {{level, 60, 200}, {5, 5, 5}});
    }
  }
  std::vector<EvenArea> areas;
  find_even_areas(canvas, palette, false, [&](const EvenArea& area) {
    areas.push_back(area);
    for (const auto [x, y] : area.points) canvas.even_out(x, y, area.colour, area.shade);
  });
  ASSERT_EQ(areas.size(), 1U);
  EXPECT_EQ(areas[0].points.size(), 800U);
  EXPECT_NEAR(areas[0].shade.levels[0], 107, 1);
}

TEST_F(PictureColours, OnlyTextLevelsBearTheScaleOut) {
  const auto screen_of = [&](double level) {
    LevelsSeen seen;
    seen.channels[1].flips = {front_end.channels[1].curve.bias_for(level)};
    return seen;
  };
  EXPECT_TRUE(are_text_levels(front_end, screen_of(172)));
  EXPECT_FALSE(are_text_levels(front_end, screen_of(47)));
  EXPECT_FALSE(are_text_levels(front_end, {}));
}

}  // namespace
}  // namespace vgac::test
