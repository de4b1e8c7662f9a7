// A screen that changes. How quickly is for the benchmark; these check that nothing is missed or starved.
#include <gmock/gmock.h>

#include "libvgac/capture/beam_clock.hpp"
#include "tests/support/latency.hpp"

namespace vgac::test {
namespace {

using testing::Each;
using testing::Lt;

constexpr double kNever = 1e9;

TEST(Changes, EveryStepOfTheRecordingsComesOutRight) {
  for (const char* name : {"typing", "menu", "scrolling"}) {
    // The slow board needs longer for the first screen.
    for (const auto& [board, start] : {std::pair{"", 3s}, {"link=400000 command=4 copy=1 settle=20", 12s}}) {
      EXPECT_THAT(latencies(recording(name, start), Match::kRight, board), Each(Lt(kNever))) << name << board;
    }
  }
}

// On these boards the sampling rate changes while rows lie put aside for a scroll.
TEST(Changes, AScrollOutlivesAChangeOfLayout) {
  const std::vector<sim::Scene> scenes = recording("scrolling", 0s);
  for (int seed = 1; seed <= 4; ++seed) {
    Rig rig(scenes, "analog=typical clock=100 seed=" + std::to_string(seed));
    rig.run(18s);
    EXPECT_LE(wrong_pixels(rig.picture(), scenes.back().picture), 28) << seed;
  }
}

TEST(Changes, NoSinglePixelStaysUnseen) {
  for (const char* name : {"text-attributes", "grub-gfx-menu"}) {
    const auto scenes = lone_pixel_changes(screen(name), 8, 7);
    EXPECT_THAT(latencies(scenes, Match::kRight), Each(Lt(3000))) << name;
  }
}

TEST(Changes, AThinStrokeThatVanishesLeavesNothingBehind) {
  for (const char* name : {"linux-boot-log", "switches/installer-keyboard-800"}) {
    Image after = screen(name);
    after.fill(440, 100, 140, 200, 0xaa0000);
    Image before = after;
    for (int stroke = 0; stroke < 6; ++stroke)
      before.fill(450 + 17 * stroke, 110 + 30 * stroke, 1, 9, 0xaaaaaa);
    Rig rig({scene(before), scene(after, {}, 15s)}, "analog=typical");
    rig.run(27s);
    for (int stroke = 0; stroke < 6; ++stroke) {
      for (int y = 110 + 30 * stroke; y < 119 + 30 * stroke; ++y)
        EXPECT_LT(image::channel_of(rig.picture().at(450 + 17 * stroke, y), 1), 42) << name << stroke;
    }
  }
}

TEST(Changes, AChangeOfBrightnessAloneIsSeenEvenWhenSmall) {
  Image before = screen("dialog-installer");
  before.fill(100, 360, 200, 16, 0xaaaaaa);
  Image after = before;
  after.fill(100, 360, 200, 16, 0xaaaac8);
  Rig rig({scene(before), scene(after, {}, 8s)});
  rig.run(30s);
  EXPECT_NEAR(image::channel_of(rig.picture().at(150, 368), 2), 200, 8);
}

TEST(Changes, ABlinkingCursorStarvesNothing) {
  const Image dark = screen("bios-modes/mode-13");
  Image lit = dark;
  lit.fill(600, 370, 8, 14, 0x5555ff);
  std::vector<sim::Scene> scenes;
  scenes.reserve(180);
  for (int blink = 0; blink < 180; ++blink)
    scenes.push_back(scene(blink % 2 == 0 ? dark : lit, {}, blink * 114ms));
  Rig rig(scenes);
  rig.run(20s);
  EXPECT_LE(wrong_pixels(rig.picture(), dark), 8 * 14);
}

TEST(Changes, ALevelAtTheWatchingThresholdDoesNotPassForMotion) {
  for (const int level : {39, 46, 53, 59, 124}) {
    Image second = screen("linux-boot-log");
    for (int y = 0; y < second.height(); ++y)
      std::ranges::replace(second.row(y), 0U, image::rgb(level, 0, 30));
    Rig rig({scene(screen("linux-shell")), scene(second, {}, 2s)});
    rig.run(24s);
    EXPECT_EQ(wrong_pixels(rig.picture(), second), 0) << level;
    EXPECT_LT(rig.frame_times.back(), Instant(22s)) << level;
  }
}

TEST(Changes, ColourComesEvenWhileTheScreenNeverStops) {
  const Image page = screen("linux-fb-640x480");
  std::vector<sim::Scene> scenes;
  for (int step = 0; step < 200; ++step) {
    Image moved(640, 480);
    for (int y = 0; y < 480; ++y) std::ranges::copy(page.row((y + 16 * step) % 480), moved.row(y).begin());
    scenes.push_back(
        scene(step == 0 ? screen("grub-gfx-menu") : moved, {}, step == 0 ? 0s : 3s + step * 30ms));
  }
  Rig rig(scenes);
  int red_pixels = 0;
  rig.after_frame = [&](Instant now) {
    const Planes& pixels = rig.frame->pixels;
    for (int y = 0; y < pixels.height() && now > Instant(5s); ++y) {
      for (int x = 0; x < pixels.width(); ++x)
        red_pixels += pixels.row(y, 0)[x] > 100 && pixels.row(y, 2)[x] == 0 ? 1 : 0;
    }
  };
  rig.run(8s);
  EXPECT_GT(red_pixels, 0);
}

TEST(Changes, AChangedCharacterIsFollowedInAFastMode) {
  const Image before = screen("linux-fb-1024x768");
  std::vector scenes = {scene(before)};
  for (int step = 1; step <= 4; ++step) {
    Image after = before;
    for (int y = 0; y < 16; ++y)
      std::ranges::copy(before.row(16 * step + y).subspan(48, 8), after.row(160 + y).begin() + 48);
    scenes.push_back(scene(after, {}, 26s + step * 4s));
  }
  Rig rig(scenes);
  for (int step = 1; step <= 4; ++step)
    rig.at(29900ms + step * 4s, [&, step] {
      // The rest of the screen has a few wrong pixels, which the patrol has yet to find.
      Image changed_line = scenes[step].picture;
      const Image shown = rig.picture();
      for (int y = 160; y < 176; ++y) std::ranges::copy(shown.row(y), changed_line.row(y).begin());
      EXPECT_LE(wrong_pixels(changed_line, scenes[step].picture), 2) << step;
      EXPECT_LE(wrong_pixels(shown, scenes[step].picture), 10) << step;
    });
  rig.run(46s);
}

TEST(BeamClock, FollowsDriftAndIgnoresAHiccupAfterSixtyDays) {
  const Instant start(60 * 24h);
  const double rate = 31469.0 * 1.002;
  const auto line_at = [&](Duration since) {
    return static_cast<int>(std::fmod(to_seconds(since) * rate, 525));
  };
  BeamClock beam({.lines = 525, .line_seconds = 1 / 31469.0}, start, 0);
  for (Duration since = 1ms; since < 20s; since += std::min<Duration>(since, 97ms))
    beam.observe(start + since, line_at(since));
  beam.observe(start + 20s, line_at(20s - 5ms));
  EXPECT_NEAR(1 / beam.line_seconds(), rate, 0.1);
  EXPECT_NEAR(line_at(beam.arrival(200, start + 21s) - start), 200, 1);
}

TEST(Driver, WorksAsWellAfterSixtyDays) {
  const Instant start(60 * 24h);
  const Image source = screen("bios-modes/mode-03");
  Rig rig(sim::scripted_source({scene(source)}), {}, {}, start);
  rig.driver.run(start + 6s);
  EXPECT_EQ(wrong_pixels(rig.picture(), source), 0);
  Rig young(scene(source));
  young.run(6s);
  EXPECT_GT(rig.status.link_bytes_per_second, 0.9 * young.status.link_bytes_per_second);
  EXPECT_GT(rig.status.link_bytes_per_second, 400000);
}

}  // namespace
}  // namespace vgac::test
