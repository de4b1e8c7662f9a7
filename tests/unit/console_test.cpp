// The driver on the simulated board, with the text, the log, the waits and the history behind it, in virtual
// time.
#include "daemon/console/console.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <future>

#include "image/frames.hpp"
#include "libvgac/base/text.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/terminal.hpp"
#include "tests/support/transcript.hpp"
#include "text/fonts/font_files.hpp"

namespace vgac::test {
namespace {

using service::Waits;
using testing::Contains;
using testing::HasSubstr;

struct ConsoleTest : testing::Test {
  ConsoleTest() {
    options.sim.fast = true;
    options.driver.state_dir = folder.path();
    options.font_folders = {folder.path() / "none"};
    console.emplace(options, barrier);
  }

  void run(Rig& rig, Duration until) {
    rig.listener = &*console;
    rig.run(until);
    console->finish();
    EXPECT_THAT(barrier.faults(), testing::IsEmpty());
  }
  std::future<Waits::Outcome> wait(Waits::Wait wanted) {
    const auto outcome = std::make_shared<std::promise<Waits::Outcome>>();
    wanted.is_wanted = [] { return true; };
    wanted.done = [outcome](Waits::Outcome result, const std::string&) { outcome->set_value(result); };
    console->waits().add(wanted);
    return outcome->get_future();
  }
  std::vector<std::string> log() {
    std::vector<std::string> lines;
    for (const auto& line : console->log().lines(1, UINT64_MAX)) lines.push_back(line.text);
    return lines;
  }
  std::vector<std::string> past_texts() {
    std::vector<std::string> texts;
    for (const auto& entry : console->history()->entries())
      texts.push_back(console->past_text(entry.id).value_or(""));
    return texts;
  }

  Scratch folder;
  service::Options options;
  service::FaultBarrier barrier;
  std::optional<service::Console> console;
};

TEST_F(ConsoleTest, APanicOfHalfASecondIsInTheHistoryTheLogAndAWait) {
  for (int seed = 1; seed <= 8; ++seed) {
    auto scenes = recorded_case("brief-panic");
    scenes[1].since += seed * 37ms;
    scenes[2].since = scenes[1].since + 500ms;
    const Scratch own;
    options.driver.state_dir = own.path();
    console.emplace(options, barrier);
    auto outcome = wait({.text = text::Pattern("Rebooting in 1 seconds"), .timeout = 7s});
    Rig rig(scenes, fmt::format("analog=typical seed={}", seed));
    run(rig, 8s);
    const std::string panic = read_text(scenes[1].picture);
    EXPECT_EQ(outcome.get(), Waits::Outcome::kMet);
    EXPECT_THAT(past_texts(), Contains(panic)) << seed;
    EXPECT_THAT(fmt::format("{}\n", fmt::join(log(), "\n")), HasSubstr(panic)) << seed;
  }
}

TEST_F(ConsoleTest, ALogOfFiveLinesASecondIsCompleteAndSurvivesARestart) {
  const Image lines = screen("text/linux-vga-9x16");
  // Each line of the recording, in turn, with a number of its own in front.
  Image whole(720, 16 * 85);
  for (int line = 0; line < 85; ++line) {
    for (int y = 0; y < 16; ++y) {
      const auto row = whole.row(line * 16 + y);
      std::ranges::copy(lines.row(line % 17 * 16 + y).first(700), row.begin() + 18);
      for (const int place : {0, 1})
        std::ranges::copy(lines.row(18 * 16 + y).subspan(9 * (15 + (place == 0 ? line / 10 : line % 10)), 9),
                          row.begin() + 9 * place);
    }
  }
  std::vector<sim::Scene> scenes;
  std::vector<std::string> expected;
  for (int step = 0; step <= 60; ++step) {
    Image picture(720, 400);
    for (int y = 0; y < 400; ++y)
      std::ranges::copy(whole.row(step * 16 + y).first(711), picture.row(y).begin());
    scenes.push_back(scene(picture, {}, step == 0 ? Duration(0s) : 5s + step * 200ms));
    const auto shown = split(read_text(picture), "\n");
    expected.insert(expected.end(), shown.end() - (step == 0 ? 25 : 1), shown.end());
  }
  expected.insert(expected.begin(), "");
  for (int seed = 1; seed <= 3; ++seed) {
    options.driver.state_dir = folder.path() / std::to_string(seed);
    console.emplace(options, barrier);
    Rig rig(scenes, fmt::format("analog=typical seed={}", seed));
    run(rig, 21s);
    EXPECT_EQ(log(), expected) << seed;
    EXPECT_LE(past_texts().size(), 8U);
  }

  console.emplace(options, barrier);
  Rig again(scene(scenes.back().picture), "analog=typical");
  run(again, 5s);
  EXPECT_EQ(log(), expected);
}

TEST_F(ConsoleTest, AClockNeitherFillsTheHistoryNorDoesACursorCountAsAChange) {
  const Image digits = screen("text/linux-vga-9x16");
  std::vector<sim::Scene> scenes;
  Image picture = screen("seabios-no-boot-device");
  for (int half = 0; half < 120; ++half) {
    for (int y = 0; y < 16 && half < 100; ++y)
      std::ranges::copy(digits.row(18 * 16 + y).subspan(9 * (15 + half / 2 % 10), 9),
                        picture.row(y).begin() + 630);
    picture.fill(90, 381, 9, 2, half % 2 == 0 ? 0 : 0xa8a8a8);
    scenes.push_back(scene(picture, {}, half * 500ms));
  }
  Rig rig(scenes);
  run(rig, 59s);
  EXPECT_LE(past_texts().size(), 4U);
  EXPECT_NEAR(to_seconds(console->reading().changed_at), 49, 1.5);
  EXPECT_TRUE(console->reading().is_settled);
}

TEST_F(ConsoleTest, ALostSignalKeepsTheScreenButEndsNoWaitAndRecalibrationIsNoLoss) {
  Rig rig(scene(screen("seabios-no-boot-device")));
  rig.at(4s, [&] { rig.driver.recalibrate(); });
  rig.inject("no-signal@9+100");
  std::future<Waits::Outcome> stale;
  rig.at(11s, [&] { stale = wait({.text = text::Pattern("No bootable|No signal"), .timeout = 1s}); });
  auto gone = wait({.signal = false});
  run(rig, 14s);
  EXPECT_EQ(gone.get(), Waits::Outcome::kMet);
  console->waits().take({.time = Instant(1h)}, false);
  EXPECT_EQ(stale.get(), Waits::Outcome::kTimedOut);
  using service::HistoryEntry;
  EXPECT_THAT(console->history()->entries(),
              testing::ElementsAre(testing::Field(&HistoryEntry::reason, "changed"),
                                   testing::Field(&HistoryEntry::reason, "signal-lost")));
  EXPECT_THAT(log(), Contains("No bootable device.").Times(1));
}

TEST_F(ConsoleTest, AnUnfinishedPictureIsReplacedAndTheFontOfUefiIsRemembered) {
  const sim::Scene shown = scene(screen("text/uefi-start"));
  Rig rig(shown);
  bool was_marked = false;
  rig.at(3s, [&] { was_marked = console->history()->entries().at(0).is_unfinished; });
  run(rig, 30s);
  EXPECT_TRUE(was_marked);
  const auto entries = console->history()->entries();
  EXPECT_FALSE(entries.at(0).is_unfinished);
  EXPECT_LE(entries.size(), 2U);
  EXPECT_EQ(past_texts().at(0), true_text("uefi-start"));
  console.emplace(options, barrier);
  EXPECT_EQ(text::load_fonts(folder.path() / "fonts/named-8x19.psf").at(0).size, (text::GlyphSize{8, 19}));
}

TEST_F(ConsoleTest, WhatVersion03NamedWronglyIsOverturned) {
  const Frame frame = image::to_frame(screen("text/uefi-memmap"));
  text::Reader reader(system_fonts());
  reader.read(frame);
  text::Font learnt = reader.memory().fonts().at(0);
  for (text::Glyph& glyph : learnt.glyphs)
    glyph.character = glyph.character == 't' ? U'τ' : glyph.character == '0' ? U'O' : glyph.character;
  std::filesystem::create_directory(folder.path() / "fonts");
  folder.write("fonts/learnt-8x19.psf", text::encode_psf(learnt));
  console.emplace(options, barrier);
  console->on_frame(std::make_shared<Frame>(frame), Instant(1s));
  console->on_status({.state = State::kCapturing}, Instant(1s));
  EXPECT_EQ(console->reading().page->text, true_text("uefi-memmap"));
}

TEST_F(ConsoleTest, AWaitForNewTextIgnoresAnEqualLineFromBeforeTheKeyThoughItScrolls) {
  const auto shell = [](const std::vector<std::string>& lines, Duration since) {
    Image picture(720, 400);
    for (int row = 0; row < 25; ++row) {
      const int line = row + static_cast<int>(lines.size()) - 25;
      Terminal().draw(picture, row, 0,
                      line < 0 ? fmt::format("earlier output {}", 7919 * (line + 30)) : lines[line]);
    }
    return scene(picture, {}, since);
  };
  Rig rig({shell({"result=0", "pc#"}, 0s), shell({"result=0", "pc# mount /dev/sda1", "mounting", ""}, 6s),
           shell({"result=0", "pc# mount /dev/sda1", "mounting", "result=0", "pc#"}, 9s)},
          "analog=typical");
  std::future<Waits::Outcome> too_soon;
  std::future<Waits::Outcome> in_time;
  rig.at(5500ms, [&] {
    console->waits().note_input();
    too_soon = wait({.text = text::Pattern("^result=0"), .only_new = true, .timeout = 3400ms});
    in_time = wait({.text = text::Pattern("^result=0"), .only_new = true, .timeout = 4500ms});
  });
  run(rig, 11s);
  EXPECT_EQ(too_soon.get(), Waits::Outcome::kTimedOut);
  EXPECT_EQ(in_time.get(), Waits::Outcome::kMet);
}

TEST_F(ConsoleTest, OnlyWhatStopsSomethingMatchesARowThatIsAwaited) {
  auto frame = std::make_shared<Frame>(image::to_frame(screen("seabios-no-boot-device")));
  for (RowState& row : frame->rows) row.is_awaited = row.is_guess = true;
  console->on_frame(frame, Instant(1s));
  console->on_status({.state = State::kCapturing}, Instant(1s));
  const text::Pattern pattern("No bootable");
  EXPECT_EQ(wait({.text = pattern, .timeout = 0s}).get(), Waits::Outcome::kTimedOut);
  EXPECT_EQ(wait({.failure = pattern, .timeout = 0s}).get(), Waits::Outcome::kFailed);
  EXPECT_EQ(wait({.text = pattern, .takes_guesses = true, .timeout = 0s}).get(), Waits::Outcome::kMet);
}

TEST_F(ConsoleTest, ALogoIsKeptWhenItGoes) {
  const Image logo = screen("cases/uefi-logo/006000");
  Rig rig({scene(logo), scene(Image(logo.width(), logo.height()), {}, 5s),
           scene(screen("cases/popup-closes/000000").stretched(logo.width(), logo.height()), {}, 7s)});
  Image best(1, 1);
  rig.at(5s, [&] { best = rig.picture(); });
  run(rig, 10s);
  const auto first = console->history()->picture(console->history()->entries().at(0).id);
  EXPECT_LT(wrong_pixels(first.value_or(Image(1, 1)), best), 3000);
}

}  // namespace
}  // namespace vgac::test
