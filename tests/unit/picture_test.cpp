// Locking on, and the picture of a still screen.
#include <gmock/gmock.h>

#include <set>

#include "sim/timings.hpp"
#include "tests/support/rig.hpp"

namespace vgac::test {
namespace {

Image dense_text(const Timing& timing) {
  return framed(tiled(screen("bios-modes/mode-03"), timing.horizontal.active, timing.vertical.active));
}
sim::Scene dense_scene(std::string_view timing) {
  return {dense_text(sim::timing_from_text(timing)), sim::timing_from_text(timing)};
}
ModeStatus mode_of(const Rig& rig) { return rig.status.mode.value_or(ModeStatus{}); }

class EveryTiming : public testing::TestWithParam<std::tuple<Timing, const char*>> {};
INSTANTIATE_TEST_SUITE_P(Picture, EveryTiming,
                         testing::Combine(testing::ValuesIn(sim::common_timings().begin(),
                                                            sim::common_timings().end()),
                                          testing::Values("clock=126", "clock=100")));

TEST_P(EveryTiming, IsRecognisedAtOnceAndLosesNoEdge) {
  const auto& [timing, board] = GetParam();
  const Image source =
      framed(tiled(screen("linux-boot-log"), timing.horizontal.active, timing.vertical.active));
  Rig rig({source, timing}, board);
  rig.after_frame = [&, width = source.width()](Instant) { ASSERT_EQ(rig.frame->width(), width); };
  // Only a mode that needs no votes is exact after one sweep.
  const bool needs_votes = timing.dot_clock * 3.9 > variant(board).tick_rate();
  rig.run(timing.dot_clock >= 4e7 ? 6s : needs_votes ? 15s : 3s);
  EXPECT_EQ(mode_of(rig).name, timing.name);
  EXPECT_FALSE(mode_of(rig).estimated);
  EXPECT_EQ(mode_of(rig).undersampled, timing.dot_clock > variant(board).tick_rate());
  const Image shown = rig.picture();
  ASSERT_EQ(shown.height(), source.height());
  for (const int x : {0, shown.width() - 1}) {
    int lit = 0;
    for (int y = 0; y < shown.height(); ++y) lit += shown.at(x, y) != 0 ? 1 : 0;
    // A pixel that is shorter than a tick is often taken for its neighbour.
    EXPECT_GT(lit, shown.height() * (mode_of(rig).undersampled ? 2 : 3) / 4) << x;
  }
  EXPECT_NE(shown.at(50, 0) & shown.at(50, shown.height() - 1), 0U);
  if (timing.dot_clock < 4e7) {
    EXPECT_EQ(wrong_pixels(shown, source), 0);
  }
}

class EveryVariant : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(
    Picture, EveryVariant,
    testing::Values("", "clock=100", "buffer=24k", "arm-buffer=1000", "relays=no", "settle=20", "delay=60",
                    "delay=22", "ppm=5000", "ppm=-5000", "ppm=0", "endian=little", "counts=n-1",
                    "line-origin=leading", "short=stall", "short=pad", "short=bare", "unknown=status",
                    "link=400000", "command=4", "copy=1",
                    "clock=100 buffer=24k arm-buffer=5000 relays=no settle=13 delay=41 ppm=-3000 "
                    "endian=little counts=n-1 "
                    "line-origin=leading short=pad unknown=status link=700000 command=2 copy=0.5"));

TEST_P(EveryVariant, GivesTheSamePicture) {
  EXPECT_EQ(wrong_after(scene(screen("text-attributes")), 10s, GetParam()), 0);
  EXPECT_EQ(wrong_after(scene(screen("grub-gfx-menu")), 10s, GetParam()), 0);
}

TEST(Picture, TextLevelsComeOutToTheBitAndThenNothingChanges) {
  const Image source = screen("linux-fb-640x480");
  Rig rig(scene(source));
  rig.run(40s);
  EXPECT_EQ(wrong_pixels(rig.picture(), source, Match::kIdentical), 0);
  EXPECT_LT(rig.frame_times.back(), Instant(20s));
  EXPECT_TRUE(rig.status.settled);
}

TEST(Picture, VotesMakeAFastModeRight) {
  EXPECT_LE(wrong_after(dense_scene("800x600@72"), 15s), 48);
  EXPECT_LE(wrong_after(scene(screen("linux-fb-1024x768")), 15s), 393);
}

TEST(Picture, PixelsOfTwoTicksGetTheirTruePhase) {
  const sim::Scene shown = scene(framed(tiled(screen("text-attributes"), 800, 600)), "800x600@72");
  for (const auto& [ppm, delay] : {std::pair{-537, 5}, {-200, 11}, {100, 8}, {100, 14}, {300, 20}}) {
    Rig rig(shown, "clock=100 ppm=" + std::to_string(ppm) + " delay=" + std::to_string(delay));
    rig.run(15s);
    EXPECT_NEAR(mode_of(rig).phase_ns, delay, 1.2) << ppm;
    EXPECT_LE(wrong_pixels(rig.picture(), shown.picture), 48) << ppm;
  }
}

TEST(Picture, ManyLevelsAndTheHomeBuiltCardAreRight) {
  EXPECT_EQ(wrong_after(scene(screen("bios-modes/mode-13")), 10s), 0);
  EXPECT_EQ(wrong_after(*sim::builtin_source("homebuilt", std::nullopt)->scene_at({}), 10s), 0);
}

TEST(Picture, EveryLevelOfGreyStaysFlat) {
  Image source(640, 480);
  for (int level = 0; level < 256; ++level)
    source.fill(level % 16 * 40, level / 16 * 30, 36, 26, image::rgb(level, level, 255 - level));
  Rig rig(scene(source));
  rig.run(20s);
  const Image shown = rig.picture();
  ASSERT_EQ(wrong_pixels(shown, source), 0);
  std::set<int> reds;
  for (int level = 0; level < 256; ++level) {
    std::set<image::Colour> colours;
    for (int y = 1; y < 25; ++y) {
      for (int x = 1; x < 35; ++x) colours.insert(shown.at(level % 16 * 40 + x, level / 16 * 30 + y));
    }
    EXPECT_EQ(colours.size(), 1U) << level;
    reds.insert(image::channel_of(*colours.begin(), 0));
  }
  EXPECT_GE(reds.size(), 16U);
}

TEST(Picture, AnOddBiasCircuitGivesTheBestThatItsThresholdsAllow) {
  const Image source = screen("text-attributes");
  for (const auto& [board, dim, levels] :
       {std::tuple{"bias=falling", 85, 10}, {"bias=falling settle=20", 85, 10}, {"bias=none", 0, 2}}) {
    Image best = source;
    const auto seen = [&](image::Colour pixel, int channel) {
      return image::channel_of(pixel, channel) > 150 ? 255 : image::channel_of(pixel, channel) > 0 ? dim : 0;
    };
    for (int y = 0; y < best.height(); ++y) {
      for (image::Colour& pixel : best.row(y))
        pixel = image::rgb(seen(pixel, 0), seen(pixel, 1), seen(pixel, 2));
    }
    Rig rig(scene(source), board);
    rig.run(15s);
    EXPECT_EQ(wrong_pixels(rig.picture(), best, Match::kIdentical), 0) << board;
    EXPECT_EQ(rig.status.colour_levels, levels);
    EXPECT_EQ(rig.status.detail.find("eight colours") != std::string::npos, levels == 2);
  }
}

TEST(Picture, DarkSeamsBetweenColoursAreNotTakenForMotion) {
  for (const char* timing : {"800x600@72", "1024x768@60"}) {
    Rig rig(dense_scene(timing), "bias=none");
    Image earlier(0, 0);
    rig.at(16s, [&] { earlier = rig.picture(); });
    rig.run(20s);
    // With one threshold, the patrol goes on finding a wrong pixel here and there.
    EXPECT_LE(wrong_pixels(rig.picture(), earlier, Match::kIdentical),
              earlier.width() * earlier.height() / 10000)
        << timing;
  }
}

TEST(Picture, TheCurveIsFittedToATextScreensLevels) {
  // To the driver, a weak signal is the same as a steeper curve.
  const Image source = screen("text-attributes");
  Image weak = source;
  const auto dimmed = [](image::Colour pixel, int channel) {
    return image::channel_of(pixel, channel) == 255 ? 255 : image::channel_of(pixel, channel) * 9 / 10;
  };
  for (int y = 0; y < weak.height(); ++y) {
    for (image::Colour& pixel : weak.row(y))
      pixel = image::rgb(dimmed(pixel, 0), dimmed(pixel, 1), dimmed(pixel, 2));
  }
  Rig rig(scene(weak));
  rig.run(20s);
  EXPECT_NEAR(rig.status.board.value_or(BoardStatus{}).profile.bias.slope, 0.8 / 0.9, 0.08);
  EXPECT_EQ(rig.picture().at(700, 380), 0xaaaaaaU) << std::hex << source.at(700, 380);
}

TEST(Picture, FixedPackingsGiveTheirPictures) {
  for (const char* name : {"text-attributes", "bios-modes/mode-12"}) {
    for (const int pack : {1, 2, 8}) {
      EXPECT_EQ(wrong_after(scene(screen(name)), 4s, {}, {.sweep = SweepStyle{pack}},
                            pack == 8 ? Match::kReadable : Match::kSameChannels),
                0)
          << name << pack;
    }
  }
  // Where no one phase fits a line of 640, two half-line windows do.
  for (const char* board : {"delay=8", "delay=10", "delay=12", "ppm=-300"}) {
    EXPECT_EQ(wrong_after(scene(screen("bios-modes/mode-11")), 3s, board, {.sweep = SweepStyle{8}},
                          Match::kReadable),
              0)
        << board;
  }
}

TEST(Geometry, SvgalibTimingsOtherPolaritiesAndAnOffRateCardLoseNothing) {
  for (const char* modeline : {"25.175 640 664 760 800 400 409 411 450 -hsync +vsync",
                               "25.175 640 664 760 800 480 491 493 525 -hsync -vsync",
                               "25.175 640 656 752 800 400 412 414 449 +hsync -vsync",
                               "25.93 640 656 752 800 480 490 492 526 +hsync +vsync",
                               "25.175 656 664 760 800 496 498 500 525 -hsync -vsync"}) {
    const sim::Scene shown = dense_scene(modeline);
    Rig rig(shown);
    rig.run(8s);
    EXPECT_EQ(wrong_pixels(rig.picture(), shown.picture), 0) << modeline;
    EXPECT_EQ(rig.status.calibrations, 1U);
  }
}

TEST(Geometry, ATimingInNoTableIsEstimated) {
  for (const char* modeline : {"38.25 800 832 912 1024 600 603 607 624 -hsync +vsync",
                               "23.86 640 656 720 800 480 481 484 497 -hsync +vsync",
                               "30 700 730 830 900 500 510 514 560 +hsync +vsync"}) {
    const sim::Scene shown = dense_scene(modeline);
    Rig rig(shown);
    rig.run(10s);
    EXPECT_EQ(wrong_pixels(rig.picture(), shown.picture), 0) << modeline;
    EXPECT_TRUE(mode_of(rig).estimated);
  }
}

TEST(Geometry, ABlankScreenCalibratesWhenContentComes) {
  const Image content = screen("bios-modes/mode-06");
  for (const char* board : {"delay=23", "bias=falling"}) {
    Rig rig({scene(Image(640, 400)), scene(content, {}, 5s)}, board);
    rig.at(4s, [&] { EXPECT_EQ(rig.picture(), Image(720, 400)); });
    rig.run(12s);
    EXPECT_EQ(wrong_pixels(rig.picture(), content), 0) << board;
  }
}

TEST(Geometry, OneColourKeepsTheTablesSize) {
  for (const char* timing : {"720x400@70", "640x480@60", "1920x1080@60"}) {
    Rig rig(scene(Image(1, 1, 0x00aaff), timing));
    rig.run(3s);
    EXPECT_EQ(mode_of(rig).name, timing);
    EXPECT_EQ(mode_of(rig).width, sim::timing_from_text(timing).horizontal.active);
  }
}

TEST(Geometry, ABootIsFollowedAndNoFrameMixesTwoModes) {
  const auto scenes = recording("boot", 0s);
  Rig rig(scenes);
  rig.after_frame = [&](Instant now) {
    const auto current = std::ranges::upper_bound(scenes, now - 20ms, {}, &sim::Scene::since) - 1;
    EXPECT_EQ(rig.frame->width(), current->picture.width());
  };
  for (const size_t step : {1, 3, 4})
    rig.at(step * 4s + 3900ms,
           [&, step] { EXPECT_EQ(wrong_pixels(rig.picture(), scenes[step].picture), 0) << step; });
  rig.run(48s);
  EXPECT_LE(wrong_pixels(rig.picture(), scenes.back().picture), 20);
  EXPECT_EQ(rig.status.calibrations, 3U);
}

TEST(Geometry, ATelevisionRateIsTooLowAndNotMissing) {
  Rig rig(scene(Image(640, 200, 0xffffff), "14.318 640 720 784 912 200 224 227 262"));
  for (Duration time = 1500ms; time < 4s; time += 20ms)
    rig.at(time, [&] { EXPECT_THAT(rig.status.detail, testing::ContainsRegex("too low.* 15.7 kHz")); });
  rig.run(4s);
  EXPECT_EQ(rig.status.state, State::kNoSignal);
  EXPECT_TRUE(rig.status.has_sync);
}

TEST(Overrides, EachModeGetsItsOwnFromItsFirstFrame) {
  DriverSettings settings;
  settings.modes.overrides = {{"720x400@70", {.phase_ns = 6}},
                              {"640x480@60", {.offset_x = 3, .offset_y = 2, .phase_ns = 4, .bias = 12}}};
  const Image text = screen("grub-text-menu");
  const Image menu = screen("grub-gfx-menu");
  Rig rig({scene(text), scene(menu, {}, 3s), scene(text, {}, 6s)}, {}, settings);
  for (const auto& [time, phase] : {std::pair{2900ms, 6.0}, {5900ms, 4 - 3 * 39.72}, {8900ms, 6.0}}) {
    rig.at(time, [&rig, wanted = phase] { EXPECT_NEAR(mode_of(rig).phase_ns, wanted, 0.1); });
  }
  rig.at(5900ms, [&] {
    EXPECT_EQ(rig.status.colour_levels, 2);
    for (int x = 0; x < 600; ++x) EXPECT_EQ(rig.picture().at(x + 3, 37) != 0, menu.at(x, 35) != 0);
  });
  rig.run(9s);
}

TEST(Overrides, APreferredOrCustomModeWins) {
  DriverSettings settings;
  settings.modes.preferred = {"640x400@70"};
  settings.modes.custom = {parse_modeline("'panel' 30 700 730 830 900 500 510 514 560 +hsync +vsync")};
  Rig rig({scene(screen("linux-shell")), {screen("linux-shell"), settings.modes.custom[0], Instant(3s)}}, {},
          settings);
  rig.at(2900ms, [&] { EXPECT_EQ(mode_of(rig).width, 640); });
  rig.run(5s);
  EXPECT_EQ(mode_of(rig).name, "panel");
  EXPECT_FALSE(mode_of(rig).estimated);
}

}  // namespace
}  // namespace vgac::test
