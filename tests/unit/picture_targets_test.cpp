// The whole driver on the typical board: new screens, scrolls and settling, each within its worst allowed
// time.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/latency.hpp"
#include "tests/support/pages.hpp"
#include "tests/support/sessions.hpp"
#include "tests/support/switches.hpp"

namespace vgac::test {
namespace {

constexpr std::string_view kTypical = "analog=typical seed=1";

void expect_switch(const std::string& before, const std::string& after, bool is_typed_on = false) {
  const Switch change{screen(before), screen(after), is_typed_on};
  const bool is_small = change.after.width() < 800;
  const SwitchTimes times = time_switch(change, kTypical);
  EXPECT_LE(times.recognisable, is_small ? 0.8 : 1.2);
  EXPECT_LE(times.right, is_small ? 2.5 : 5);
}

TEST(NewScreens, FromTextToText) { expect_switch("linux-boot-log", "grub-text-menu"); }
TEST(NewScreens, FromTextToADialog) { expect_switch("linux-shell", "dialog-installer"); }
TEST(NewScreens, FromADialogToAShellAt800x600) {
  expect_switch("switches/installer-language-800", "switches/shell-after-dialog-800");
}
TEST(NewScreens, OneThatIsTypedOnAtOnce) { expect_switch("grub-text-menu", "switches/memtest-720", true); }

TEST(Scrolls, AnUnmarkedRowHeldThatContentAtItsTime) {
  for (const int lines_a_second : {5, 20}) {
    const ScrollRecord record = record_scroll(lines_a_second, 3s, kTypical, 1);
    EXPECT_EQ(record.untrue, 0) << lines_a_second << " lines a second, " << record.plainly_untrue
                                << " plainly";
    // Marking every row would be true as well, and useless.
    EXPECT_GT(record.unmarked, lines_a_second == 5 ? record.rows / 2 : 0) << record.rows;
  }
}

TEST(Scrolls, ALongLogInAFastModeKeepsItsTwoColours) {
  const std::vector<sim::Scene> scenes = stepping_log(1024, 768, 6s, 40, 333ms);
  Rig rig(scenes, "analog=typical seed=4");
  rig.run(scenes.back().since.time_since_epoch() + 3s);
  EXPECT_LE(wrong_pixels(rig.picture(), scenes.back().picture), 1024 * 768 / 1000);
}

TEST(StillScreens, PapersAtTheLowestThresholdAreFlatAndTheirTextIsExact) {
  for (const auto& [theme, seed] : {std::pair{Theme{0xb8569d, 0x1c2e2b}, 1U},
                                    {Theme{0xcccccc, 0x142026}, 2U},
                                    {random_theme(198), 198U},
                                    {random_theme(9122), 9122U},
                                    {random_theme(20384), 20384U}}) {
    const PageOutcome outcome =
        show_page(720, 400, theme, seed, fmt::format("analog=typical seed={}", seed), seed % 3 == 0);
    EXPECT_LE(outcome.exact, 5) << seed;
    EXPECT_LE(outcome.settled, 10) << seed;
    EXPECT_EQ(outcome.speckles, 0) << seed;
    EXPECT_LE(outcome.levels_off, 24) << seed;
  }
}

TEST(StillScreens, AFirstSurveyThatThePaperHasMisledIsSoonPutRight) {
  for (const auto& [seed, width, height] : {std::tuple{9124U, 640, 480}, {20155U, 720, 400}}) {
    const PageOutcome outcome = show_page(width, height, random_theme(seed), seed,
                                          fmt::format("analog=typical seed={}", seed), false);
    EXPECT_LE(outcome.exact, 5) << seed;
    EXPECT_LE(outcome.settled, 10) << seed;
  }
}

TEST(StillScreens, ADarkPhotographIsNotTakenForAFewFlatColours) {
  EXPECT_LE(wrong_after(scene(screen("switches/grub-starfield-800")), 30s, "analog=typical seed=6"),
            800 * 600 / 200);
}

TEST(StillScreens, SoftEdgesAreNotTakenForThoseOfTheBoard) {
  const Image sharp = random_page(800, 600, {0, 0xffffff}, 1);
  Image soft = sharp;
  for (int y = 0; y < soft.height(); ++y) {
    for (int x = 1; x < soft.width(); ++x) {
      const int level = sharp.at(x, y) == sharp.at(x - 1, y) ? image::channel_of(sharp.at(x, y), 0)
                                                             : 30 + (x * 37 + y * 11) % 200;
      soft.row(y)[x] = image::rgb(level, level, level);
    }
  }
  Rig rig(scene(soft), kTypical);
  rig.run(20s);
  EXPECT_LE(rig.status.board.value_or(BoardStatus{}).profile.front_end().edge_ns, 7);
}

TEST(StillScreens, ALineThatStartsLateOnAPoorBoardIsNoChange) {
  Rig rig(scene(screen("bios-modes/mode-12")), "analog=poor seed=5");
  for (Duration time = 20s; time < 35s; time += 200ms) rig.at(time, [&] { EXPECT_TRUE(rig.status.settled); });
  rig.run(35s);
  EXPECT_LT(rig.frame_times.back(), Instant(20s));
}

TEST(StillScreens, AnEchoThatPassesForTwiceAsManyPixelsIsFoundOut) {
  const PageOutcome outcome =
      show_page(720, 400, random_theme(7010), 7010, "analog=typical seed=7010", false);
  EXPECT_LE(outcome.exact, 15);
}

TEST(StillScreens, AStripeThatFlickersAtTheLooksThresholdDoesNotKeepColoursWaiting) {
  const Image source = screen("bios-modes/mode-13");
  EXPECT_LE(wrong_after(scene(source), 20s, "analog=typical seed=4"),
            source.width() * source.height() / 1000);
}

TEST(StillScreens, ABlackThatThresholdsReachIsNotTakenForATextLevel) {
  EXPECT_EQ(unclean_after(scene(screen("linux-boot-log")), 10s,
                          "analog=typical bias-range=0:255 bias-bend=1.6 seed=2"),
            0);
}

TEST(StillScreens, APoorBoardWithRoughEdgesAndLargeOffsetsSettlesClean) {
  for (const std::string name : {"mode-06", "mode-0D"}) {
    EXPECT_EQ(unclean_after(scene(screen("bios-modes/" + name)), 25s, "analog=poor seed=3"), 0) << name;
  }
}

TEST(StillScreens, OneWithABlinkingCursorSettlesClean) {
  const Image source = screen("linux-boot-log");
  Rig rig(with_a_cursor(source), kTypical);
  rig.run(6s);
  EXPECT_TRUE(rig.status.settled);
  constexpr int kPixelsOfTheCursor = 2 * 9;
  EXPECT_LE(unclean_pixels(rig.picture(), scene(source)), kPixelsOfTheCursor);
}

}  // namespace
}  // namespace vgac::test
