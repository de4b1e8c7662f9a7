// The whole driver on boards with an imperfect analog side, and on the screens that are hard to follow.
#include <gmock/gmock.h>

#include "host/analog_advice.hpp"
#include "libvgac/board/profile_file.hpp"
#include "tests/support/latency.hpp"

namespace vgac::test {
namespace {

using testing::Each;
using testing::Lt;

BoardProfile profile_of(const Rig& rig) { return rig.status.board.value_or(BoardStatus{}).profile; }

/// Pixels that are lit in the source and not shown so, or the other way round.
long unreadable(const Rig& rig, const sim::Scene& source) {
  return wrong_pixels(rig.picture(), source.picture, Match::kReadable);
}

TEST(NoisyBoard, AStillScreenBecomesCleanAndThenStaysAsItIs) {
  for (const char* name : {"text-attributes", "linux-fb-640x480"}) {
    for (const auto& [board, within, most] :
         {std::tuple{"analog=typical seed=7", 10s, 28}, {"analog=poor seed=7", 20s, 144}}) {
      const sim::Scene shown = scene(screen(name));
      Rig rig(shown, board);
      rig.at(within, [&, limit = most] { EXPECT_LE(unclean_pixels(rig.picture(), shown), limit) << name; });
      rig.run(3 * within);
      EXPECT_LT(rig.frame_times.back(), Instant(2 * within)) << name << board;
    }
  }
}

TEST(NoisyBoard, TypingAndScrollingBecomeReadable) {
  for (const char* name : {"typing", "scrolling"})
    EXPECT_THAT(times_until_readable(recording(name, 8s), "analog=typical"), Each(Lt(1000))) << name;
}

TEST(NoisyBoard, AScrollInAFastModeReusesTheRowsThatAreKnown) {
  const auto scenes = stepping_log(1024, 768, 15s, 1, 1s);
  Rig rig(scenes, "analog=typical", {.verbose = true});
  rig.run(15400ms);
  EXPECT_TRUE(std::ranges::any_of(rig.decisions, [](const auto& one) {
    return one.second.starts_with("the screen has scrolled by 16 rows");
  }));
  EXPECT_LT(unclean_pixels(rig.picture(), scenes.back()), 300);
}

TEST(NoisyBoard, TheFrontEndIsMeasuredKeptAndExplained) {
  const auto advice_for = [](const char* board) {
    Rig rig(scene(screen("text-attributes")), board);
    rig.run(40s);
    const FrontEnd measured = profile_of(rig).front_end();
    EXPECT_EQ(measured.scale, FrontEnd::Scale::kTied);
    EXPECT_EQ(profile_from_json(profile_to_json(profile_of(rig))).value_or(BoardProfile{}).front_end(),
              measured);
    std::string advice;
    for (const host::AnalogFinding& finding : host::analog_findings(profile_of(rig)))
      advice += finding.advice;
    return advice;
  };
  EXPECT_EQ(advice_for(""), "");
  EXPECT_THAT(advice_for("edge=14"), testing::StartsWith("use a shorter VGA cable"));
  EXPECT_THAT(advice_for("noise=6"), testing::HasSubstr("mains outlet"));
}

TEST(NoisyBoard, OtherBiasCircuitsGiveACleanPicture) {
  for (const char* board : {"bias-range=-400:900", "bias-range=300:-50", "bias-range=0:255 bias-bend=1.6",
                            "bias-range=20:330 bias-bend=0.6"}) {
    EXPECT_LE(unclean_after(scene(screen("text-attributes")), 20s, board), 28) << board;
  }
}

TEST(NoisyBoard, ADimLevelInTheFirstStepsOfABentCircuitIsFound) {
  EXPECT_LE(unclean_after(scene(screen("text-attributes")), 12s,
                          "analog=typical bias-range=20:330 bias-bend=0.6 seed=4"),
            28);
}

TEST(NoisyBoard, TheDimShadesOfAGradedScreenAreNotTakenForHiddenLevels) {
  const sim::Scene shown = scene(screen("bios-modes/mode-13"));
  Rig rig(shown, "analog=typical seed=1");
  rig.run(15s);
  EXPECT_LE(wrong_pixels(rig.picture(), shown.picture, Match::kRight), 25);
}

TEST(NoisyBoard, ABlackThatMovesWithThePictureIsFollowed) {
  const std::vector scenes = {scene(screen("dialog-installer")), scene(screen("linux-boot-log"), {}, 8s),
                              scene(screen("text-attributes"), {}, 14s)};
  Rig rig(scenes, "coupling=ac bias-range=-150:300");
  for (size_t index = 0; index < 2; ++index)
    rig.at(scenes[index + 1].since.time_since_epoch() - 100ms,
           [&, index] { EXPECT_LE(wrong_pixels(rig.picture(), scenes[index].picture), 28) << index; });
  rig.run(22s);
  EXPECT_LE(unclean_pixels(rig.picture(), scenes[2]), 28);
}

TEST(NoisyBoard, RefinementDoesNotSpoilWhatTheFirstSweepGotRight) {
  const sim::Scene shown = scene(screen("bios-modes/mode-03"));
  Rig rig(shown, "analog=typical seed=3");
  rig.after_frame = [&](Instant now) {
    EXPECT_LE(now > Instant(5s) ? unclean_pixels(rig.picture(), shown) : 0, 28);
  };
  rig.run(12s);
  EXPECT_LE(unclean_pixels(rig.picture(), shown), 28);
}

TEST(Cases, APictureThatMovesAllOverGetsItsSizeAndIsReadAsAFilm) {
  Rig rig(sim::builtin_source("plasma", std::nullopt), "");
  rig.run(8s);
  EXPECT_EQ(rig.picture().width(), 640);
  for (const RowState& row : rig.frame->rows) EXPECT_GT(row.changed_at, Instant(7s));
}

TEST(NoisyBoard, LevelsThatAreNotThoseOfTextDoNotBendTheScale) {
  Image odd(720, 400);
  for (const int level : {101, 153, 255}) odd.fill(level * 2, 0, 90, 400, image::rgb(level, level, level));
  const sim::Scene text = scene(screen("text-attributes"), {}, 15s);
  Rig rig({scene(odd), text});
  rig.run(30s);
  EXPECT_EQ(unclean_pixels(rig.picture(), text), 0);
  EXPECT_NEAR(profile_of(rig).bias.slope, 0.8, 0.06);
}

TEST(Frames, SayWhichRowsAreGuessesAndWhenEachChanged) {
  const Image before = screen("linux-shell");
  Image after = before;
  after.fill(300, 300, 8, 16, 0x55ff55);
  Rig rig({scene(before), scene(after, {}, 10s)});
  bool was_a_guess = false;
  rig.after_frame = [&](Instant now) { was_a_guess |= now > Instant(10s) && rig.frame->rows[308].is_guess; };
  rig.run(14s);
  EXPECT_TRUE(was_a_guess);
  EXPECT_TRUE(std::ranges::none_of(rig.frame->rows, &RowState::is_guess));
  EXPECT_GT(rig.frame->rows[308].changed_at, Instant(10s));
  EXPECT_LT(rig.frame->rows[308].changed_at, Instant(11s));
  EXPECT_LT(rig.frame->rows[8].changed_at, Instant(2s));
}

TEST(Cases, NewTextNeverHasTheOldScreensColour) {
  const auto scenes = recorded_case("blue-then-error");
  Rig rig(scenes);
  rig.at(scenes[1].since.time_since_epoch() + 300ms,
         [&] { EXPECT_LT(wrong_pixels(rig.picture(), scenes[1].picture, Match::kSameChannels), 50); });
  rig.run(8s);
}

TEST(Cases, AClosedPopupAndAMovedPointerLeaveNoGhost) {
  for (const auto& [name, within] : {std::pair{"popup-closes", 1s}, {"pointer-moves", 5s}}) {
    const auto scenes = recorded_case(name);
    Rig rig(scenes);
    rig.run(scenes[1].since.time_since_epoch() + within);
    const Image shown = rig.picture();
    const auto distance = [](image::Colour one, image::Colour other) {
      const auto in = [&](int channel) {
        return std::abs(image::channel_of(one, channel) - image::channel_of(other, channel));
      };
      return std::max({in(0), in(1), in(2)});
    };
    int ghosts = 0;
    for (int y = 0; y < shown.height(); ++y) {
      for (int x = 0; x < shown.width(); ++x)
        ghosts += distance(shown.at(x, y), scenes[0].picture.at(x, y)) <= 42 &&
                          distance(shown.at(x, y), scenes[1].picture.at(x, y)) > 85
                      ? 1
                      : 0;
    }
    EXPECT_EQ(ghosts, 0) << name;
  }
}

TEST(Cases, ALogoIsNeverAGreySlab) {
  const auto scenes = recorded_case("uefi-logo");
  const Image& logo = scenes[1].picture;
  Rig rig(scenes);
  rig.after_frame = [&](Instant) {
    const Image shown = rig.picture();
    int greyed = 0;
    for (int y = 0; y < logo.height(); ++y) {
      for (int x = 0; x < logo.width(); ++x) {
        const bool is_coloured =
            std::abs(image::channel_of(logo.at(x, y), 0) - image::channel_of(logo.at(x, y), 2)) > 85;
        greyed += is_coloured && shown.at(x, y) == 0xaaaaaa ? 1 : 0;
      }
    }
    EXPECT_LT(greyed, 500);
  };
  rig.run(scenes[1].since.time_since_epoch() + 1500ms);
  EXPECT_LT(unreadable(rig, scenes[1]), 500);
}

TEST(Cases, ANoisyDitherIsNotPulledToTheTextLevels) {
  const Image source = screen("cases/dither-800");
  Rig rig(scene(source), "analog=typical");
  rig.run(30s);
  EXPECT_LE(wrong_pixels(rig.picture(), source), source.width() * source.height() / 200);
}

TEST(Cases, RingingOnAPoorBoardIsNotTakenForShades) {
  EXPECT_EQ(unclean_after(scene(screen("bios-modes/mode-06")), 25s, "analog=poor seed=4"), 0);
}

TEST(Cases, GradientsAndDithersSettle) {
  for (const std::string name : {"gradient-720", "gradient-800", "dither-800"}) {
    const Image source = screen("cases/" + name);
    Rig rig(scene(source));
    Image at_rest = source;
    rig.at(25s, [&] { at_rest = rig.picture(); });
    rig.run(36s);
    EXPECT_LE(wrong_pixels(rig.picture(), source), source.width() * source.height() / 200) << name;
    EXPECT_TRUE(rig.status.settled) << name;
    // The patrol may still put a few wrong pixels right.
    EXPECT_LE(wrong_pixels(rig.picture(), at_rest, Match::kIdentical), 24) << name;
  }
}

}  // namespace
}  // namespace vgac::test
