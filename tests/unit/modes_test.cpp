// Which mode a signal is in: the standard ones, and those that no table has.
#include <gmock/gmock.h>

#include "libvgac/signal/edge_map.hpp"
#include "sim/timings.hpp"
#include "tests/support/rig.hpp"

namespace vgac::test {
namespace {

ModeStatus mode_after(const sim::Scene& shown, Duration time, std::string_view board = {}) {
  Rig rig(shown, board);
  rig.run(time);
  return rig.status.mode.value_or(ModeStatus{});
}

class EveryStandardMode : public testing::TestWithParam<Timing> {};
INSTANTIATE_TEST_SUITE_P(Modes, EveryStandardMode, testing::ValuesIn(sim::standard_timings()));

TEST_P(EveryStandardMode, HasItsOwnSizeAndClockWithAFullScreenAndWithAFewLines) {
  const Timing& timing = GetParam();
  const int width = timing.horizontal.active;
  const int height = timing.vertical.active;
  for (const Image& picture :
       {framed(tiled(screen("text-attributes"), width, height)), few_lines_of_text(width, height)}) {
    const ModeStatus mode = mode_after({picture, timing}, 2s);
    EXPECT_EQ(std::pair(mode.width, mode.height), std::pair(width, height)) << timing.name;
    EXPECT_NEAR(mode.dot_clock_hz / timing.dot_clock, 1, 0.001) << timing.name;
    EXPECT_FALSE(mode.estimated) << timing.name;
    EXPECT_EQ(mode.undersampled, timing.dot_clock > 126e6) << timing.name;
  }
}

TEST(Modes, TheTimingNamesOfEarlierReleasesKeepTheirMeaning) {
  EXPECT_EQ(sim::timing_from_text("1280x800@60").dot_clock, 83.5e6);
  EXPECT_EQ(sim::timing_from_text("1280x800@60-rb").dot_clock, 71e6);
  EXPECT_EQ(sim::timing_from_text("640x400").name, "640x400@70");
  EXPECT_EQ(sim::timing_for_size(320, 200).value_or(Timing{}).name, "640x400@70");
}

TEST(Modes, OneHundredAndThirtyTwoColumnsAreMeasuredAtAnyClock) {
  for (const char* modeline : {"40 1056 1096 1208 1272 400 412 414 449 -hsync +vsync",
                               "41.538 1056 1088 1240 1320 400 412 414 449 -hsync +vsync",
                               "44.9 1056 1152 1320 1424 400 412 414 449 -hsync +vsync"}) {
    const sim::Scene shown = scene(screen("cases/132-columns"), modeline);
    Rig rig(shown);
    rig.run(8s);
    EXPECT_EQ(wrong_pixels(rig.picture(), shown.picture), 0) << modeline;
    EXPECT_TRUE(rig.status.mode.value_or(ModeStatus{}).estimated) << modeline;
  }
}

TEST(Modes, AModeInNoTableIsNeitherMirroredNorCut) {
  for (const char* modeline :
       {"47 900 940 1030 1150 680 683 687 712", "58.5 1000 1040 1150 1300 700 703 707 741",
        "67.5 1000 1040 1150 1300 820 823 827 861", "84 1200 1260 1390 1580 840 843 847 881",
        "99 1320 1390 1530 1750 900 903 907 944"}) {
    const Timing timing = parse_modeline(modeline);
    const Image picture =
        framed(tiled(screen("linux-boot-log"), timing.horizontal.active, timing.vertical.active));
    const ModeStatus mode = mode_after({picture, timing}, 4s);
    EXPECT_EQ(std::pair(mode.width, mode.height), std::pair(picture.width(), picture.height())) << modeline;
    EXPECT_NEAR(mode.dot_clock_hz / timing.dot_clock, 1, 0.001) << modeline;
    EXPECT_TRUE(mode.estimated);
  }
}

TEST(Modes, AGradientKeepsItsSizeForMinutes) {
  Rig rig(scene(screen("cases/gradient-720")));
  rig.after_frame = [&](Instant) {
    ASSERT_EQ(std::pair(rig.frame->width(), rig.frame->height()), std::pair(720, 400));
  };
  rig.run(150s);
  EXPECT_EQ(rig.status.calibrations, 1U);
}

TEST(EdgeMap, PlacesEdgesToHalfATickAndIgnoresAStraySample) {
  EdgeMap map(16, 2);
  const std::vector<uint8_t> stroke = {0, 0, 0, 0, 1, 2, 2, 2, 0, 0, 0, 0, 0, 1, 0, 0};
  map.add_light(5, stroke);
  EXPECT_EQ(map.add_edges(stroke), 2);
  EXPECT_EQ(map.edges()[0][9], 1.5);
  EXPECT_EQ(map.edges()[1][16], 0.75);
  EXPECT_EQ(map.lit_span(), std::pair(4.5, 8.0));
  EXPECT_EQ(map.lit_lines(), (Range{5, 6}));
}

}  // namespace
}  // namespace vgac::test
