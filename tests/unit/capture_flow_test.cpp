// The parts that a strip flows through, each fed with captures of a made-up picture and no board.
#include <gmock/gmock.h>

#include "image/image.hpp"
#include "libvgac/capture/change_handler.hpp"
#include "libvgac/capture/look_painter.hpp"
#include "libvgac/capture/scheduler.hpp"
#include "libvgac/capture/screen_phase.hpp"
#include "libvgac/capture/sweep_reader.hpp"

namespace vgac {
namespace {

constexpr int kWidth = 128;
constexpr int kHeight = 96;
using Opening = TileOpener::Opening;

/// A black canvas with nothing left to measure, and a source that the test can paint on.
class CaptureFlow : public testing::Test {
 protected:
  CaptureFlow() {
    for (int y = 0; y < kHeight; ++y) {
      for (Tile& tile : canvas.edit(y).tiles) tile = {.open = 0, .basis = Basis::kFinished};
      opener.review(y);
    }
  }

  /// What a flawless board would send for this view of all rows.
  const Sighting& sight(View view, Work work = Work::kLook, int sweep = 0, int capture = 0) {
    const Lattice lattice = view.in_colour() ? layout.colour_lattice(0) : layout.quick_lattice(0);
    const Window window = layout.window(canvas.all_tiles(), canvas.all_rows(), lattice);
    const int per_byte = samples_per_byte(view.packing);
    std::vector<uint8_t> bytes;
    for (int y = 0; y < kHeight; ++y) {
      bytes.push_back(0xff);
      for (int dot = 0; dot < window.dots; ++dot) {
        const double tick = window.delay + dot * lattice.divider + 0.5;
        const uint8_t lit =
            lit_channels(static_cast<int>(std::floor((tick - geometry.origin) / geometry.pitch)), y, view);
        if (dot % per_byte == 0) bytes.push_back(view.in_colour() ? 0x80 : 0);
        bytes.back() |= view.in_colour() ? lit << (dot % 2 == 0 ? 4 : 0) : (lit != 0 ? 0x80 : 0) >> dot % 8;
      }
    }
    sighting.load({work,
                   canvas.all_rows(),
                   canvas.all_tiles(),
                   view,
                   capture,
                   sweep,
                   {{lattice.divider, view.packing, static_cast<uint8_t>(view.step)}, window}},
                  CaptureReply(bytes, window, view.packing), geometry);
    return sighting;
  }

  [[nodiscard]] uint8_t lit_channels(int x, int y, View view) const {
    uint8_t lit = 0;
    for (int channel = 0; channel < 3 && x >= 0 && x < kWidth; ++channel)
      lit |= image::channel_of(source.at(x, y), channel) > thresholds.level_at(view.step)
                 ? kChannelBits[channel]
                 : 0;
    return lit & view.channel_bits();
  }

  void look() {
    const Sighting& seen = sight(style.view);
    handler.after_look(seen, test.examine(seen, canvas, style.view), style, now);
    painter.take(seen, style);
  }

  void sweep(int number) {
    for (int capture = 0; capture < 3; ++capture)
      sweeps.take(
          sight({Packing::kTwoPerByte, thresholds.bias(number, capture)}, Work::kColour, number, capture),
          now);
  }

  void open_row(int y, Opening opening) {
    opener.open(y, 1, kWholeTile, opening, now);
    opener.review(y);
  }

  /// The job that the scheduler gives out next.
  Job next_job(const Scheduler::Situation& situation) {
    return scheduler.take(scheduler.next({.beam = beam, .now = now}, situation)).value_or(Job{});
  }

  [[nodiscard]] int reading(int x, int y, int channel) const { return canvas.row(y).readings(channel)[x]; }

  Instant now{10s};
  image::Image source{kWidth, kHeight};
  Geometry geometry{
      .width = kWidth, .height = kHeight, .first_line = 35, .origin = 240, .pitch = 5, .measured = true};
  BeamClock beam{{.lines = 525, .line_seconds = 31.8e-6}, now, 0};
  FrontEnd front_end = FrontEnd::usual_for(BiasDirection::kRising);
  Thresholds thresholds{front_end, std::nullopt};
  Layout layout{geometry, front_end};
  Canvas canvas{kWidth, kHeight};
  ColourMap colours{front_end, thresholds};
  LookStyle style = LookStyle::plain(thresholds, colours);
  Decisions decisions;
  Sighting sighting;
  VoteBox votes{geometry, front_end, layout};
  TileOpener opener{canvas, layout, thresholds, votes};
  Scheduler scheduler{canvas, layout, thresholds, 8192};
  ChangeTest test{geometry, front_end, thresholds};
  ChangeHandler handler{canvas, opener, test, decisions};
  LookPainter painter{canvas, geometry, front_end, layout, votes, opener};
  SweepReader sweeps{canvas, front_end, layout, thresholds, colours, votes, opener};
};

TEST_F(CaptureFlow, TheChangeTestTellsALetterFromAStraySample) {
  source.fill(100, 70, 1, 1, 0xaaaaaa);
  const Findings stray = test.examine(sight(style.view), canvas, style.view);
  EXPECT_TRUE(stray.changed_rows.empty());
  EXPECT_THAT(stray.suspects, testing::ElementsAre(testing::Field(&Findings::Suspect::y, 70)));
  source.fill(40, 20, 3, 10, 0xaaaaaa);
  const Findings letter = test.examine(sight(style.view), canvas, style.view);
  EXPECT_EQ(letter.changed_rows, (Range{20, 30}));
  EXPECT_EQ(letter.changed_columns, (Range{40, 43}));
}

TEST_F(CaptureFlow, TheHandlerOpensAChangeAndItsSurroundingsOnly) {
  source.fill(44, 20, 3, 10, 0xaaaaaa);
  const Sighting& seen = sight(style.view);
  handler.after_look(seen, test.examine(seen, canvas, style.view), style, now);
  EXPECT_FALSE(handler.is_redrawing());
  EXPECT_EQ(canvas.place(25).changed_at, now);
  for (const int y : {14, 25, 36}) EXPECT_EQ(canvas.row(y).wants.open_tiles, 1) << y;
  for (const int y : {5, 45}) EXPECT_EQ(canvas.row(y).wants.open_tiles, 0) << y;
}

TEST_F(CaptureFlow, TheHandlerTakesAWideAndTallChangeForARedraw) {
  for (int x = 0; x < kWidth; x += 8) source.fill(x, 0, 3, 60, 0xaaaaaa);
  look();
  EXPECT_EQ(handler.redraws(), 1);
}

TEST_F(CaptureFlow, ALookPaintsTheShapeAndTheFirstSweepItsColour) {
  source.fill(44, 20, 3, 10, 0xff5500);
  look();
  EXPECT_TRUE(canvas.row(25).wants.is_guess);
  EXPECT_THAT((std::array{reading(43, 25, 2), reading(45, 25, 2)}), testing::ElementsAre(0, 170));
  sweep(0);
  EXPECT_FALSE(canvas.row(25).wants.is_guess);
  EXPECT_THAT((std::array{reading(45, 25, 0), reading(45, 25, 1), reading(45, 25, 2)}),
              testing::ElementsAre(255, 85, 0));
}

TEST_F(CaptureFlow, ARoundOfSweepsFindsALevelBetweenThoseOfText) {
  source.fill(32, 8, 32, 1, 0x828282);
  open_row(8, Opening::kBlind);
  for (int number = 0; number < Thresholds::kSweepsInARound; ++number) sweep(number);
  EXPECT_EQ(canvas.row(8).tiles[1].basis, Basis::kFinished);
  EXPECT_NEAR(reading(48, 8, 1), 0x82, 7);
}

TEST_F(CaptureFlow, TheSchedulerLooksThenSweepsThenPatrols) {
  EXPECT_EQ(next_job({.style = style}).work, Work::kPatrol);
  open_row(60, Opening::kBlind);
  const Job sweep_job =
      next_job({.style = style, .open_tiles = 1, .guessed_rows = 1, .is_presentable = false});
  EXPECT_EQ(sweep_job.work, Work::kColour);
  EXPECT_EQ(sweep_job.rows, (Range{60, 61}));
  EXPECT_EQ(sweep_job.tiles, (Range{1, 2}));
  open_row(8, Opening::kLook);
  const Job look_job = next_job({.style = style, .open_tiles = 2, .guessed_rows = 2, .wants_looks = true});
  EXPECT_EQ(look_job.work, Work::kLook);
  EXPECT_EQ(look_job.rows, (Range{8, 9}));
}

TEST(PhaseTracker, ANewScreenBecomesMotionOnlyIfItKeepsChanging) {
  PhaseTracker tracker(400);
  const auto phase_at = [&](Duration time, int guessed_rows, Duration changed_at) {
    tracker.update(guessed_rows, Instant(changed_at), Instant(time));
    return tracker.phase();
  };
  EXPECT_EQ(phase_at(1s, 16, 1s), Phase::kGuessing);
  EXPECT_EQ(phase_at(2s, 400, 2s), Phase::kRepainting);
  EXPECT_EQ(phase_at(2600ms, 400, 2s), Phase::kGuessing);
  EXPECT_EQ(phase_at(3s, 400, 3s), Phase::kRepainting);
  EXPECT_EQ(phase_at(4100ms, 400, 4s), Phase::kInMotion);
  EXPECT_EQ(phase_at(4200ms, 0, 4s), Phase::kInMotion);
  EXPECT_EQ(phase_at(4500ms, 0, 4s), Phase::kMeasured);
}

}  // namespace
}  // namespace vgac
