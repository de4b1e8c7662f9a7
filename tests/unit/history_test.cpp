#include <gmock/gmock.h>

#include "daemon/history/recorder.hpp"
#include "daemon/text/interpreter.hpp"
#include "daemon/text/screen_log.hpp"
#include "image/frames.hpp"
#include "image/png.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/transcript.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

struct History : testing::Test {
  void show(const image::Image& picture, Duration time) {
    auto fresh = std::make_shared<Frame>(image::to_frame(picture));
    for (RowState& row : fresh->rows) row.changed_at = now;
    frame = fresh;
    stay(State::kCapturing, time);
  }
  void stay(State state, Duration time) {
    for (const Instant end = now + time; now < end; now += 250ms)
      recorder.take(interpreter.take({state, frame, true, now, wall}, fonts));
  }
  std::vector<std::string> reasons() const {
    std::vector<std::string> all;
    for (const HistoryEntry& entry : store.entries()) all.push_back(entry.reason);
    return all;
  }
  static std::string read(const image::Image& picture) { return test::read_text(picture); }

  test::Scratch folder;
  HistoryStore store{folder.path() / "history", 1 << 20};
  Instant now;
  WallTime wall{1000000s};
  SharedFrame frame;
  FontKeeper fonts{{}, {}, [](const auto& job) { job(); }};
  Interpreter interpreter;
  HistoryRecorder recorder{store, [](const auto& job) { job(); }};
  image::Image shell = test::screen("linux-shell");
};

TEST_F(History, KeepsDistinctScreensButNotEachBlink) {
  image::Image with_cursor = shell;
  with_cursor.fill(306, 304, 9, 16, 0xa8a8a8);
  for (int blink = 0; blink < 40; ++blink) show(blink % 2 == 0 ? shell : with_cursor, 750ms);
  show(test::screen("grub-text-menu"), 5s);
  EXPECT_THAT(reasons(), ElementsAre("changed", "changed"));
}

TEST_F(History, CatchesUpWithTextThatHasOnlyJustAppeared) {
  show(shell, 3s);
  show(test::screen("grub-text-menu"), 250ms);
  const auto newest = [&] { return store.text(store.entries().back().id, read).value_or(""); };
  ASSERT_EQ(newest(), read(shell));
  recorder.catch_up();
  EXPECT_EQ(newest(), read(test::screen("grub-text-menu")));
  EXPECT_EQ(store.png(store.entries().at(0).id), image::encode_png(shell));
  // Searching again costs the disk nothing.
  const uint64_t id = store.entries().back().id;
  recorder.catch_up();
  EXPECT_EQ(store.entries().back().id, id);
}

TEST_F(History, AlwaysKeepsTheLastScreenBeforeAnEvent) {
  show(shell, 250ms);
  recorder.mark("press-power");
  const image::Image panic = test::screen("linux-boot-log");
  show(panic, 250ms);
  stay(State::kCalibrating, 500ms);
  stay(State::kNoSignal, 10s);
  show(shell, 250ms);
  stay(State::kCalibrating, 500ms);
  show(test::screen("grub-gfx-menu"), 250ms);
  ASSERT_THAT(reasons(), ElementsAre("press-power", "signal-lost", "changed", "mode-change"));
  EXPECT_EQ(store.png(store.entries().at(1).id), image::encode_png(panic));
}

TEST_F(History, KeepsItsOrderAcrossARestartAndASteppedClock) {
  store.add({.time = wall, .reason = "changed"}, shell, "");
  store.add({.time = wall - 24h, .reason = "press-reset", .is_unfinished = true}, shell, "");
  HistoryStore reopened(folder.path() / "history", 1 << 20);
  reopened.add({.time = wall - 25h, .reason = "stop"}, shell, "");
  EXPECT_THAT(reopened.entries(),
              ElementsAre(Field(&HistoryEntry::time, wall), Field(&HistoryEntry::is_unfinished, true),
                          Field(&HistoryEntry::id, 3)));
}

TEST_F(History, StaysWithinItsSizeWithoutLosingThePanic) {
  const auto stranger = folder.write("history/notes.txt", "mine");
  store.add({.reason = "signal-lost"}, shell, "");
  for (int count = 0; count < 200; ++count) store.add({.reason = "changed"}, shell, std::string(2000, '\n'));
  size_t bytes = 0;
  for (const auto& file : fs::directory_iterator(folder.path() / "history")) bytes += file.file_size();
  EXPECT_THAT(bytes, testing::AllOf(testing::Le(1 << 20), testing::Gt(900000)));
  EXPECT_EQ(reasons().front(), "signal-lost");
  EXPECT_TRUE(fs::exists(stranger));
}

TEST_F(History, AnEntryOfTheFirstFormatIsReadAndADamagedOneCostsOnlyItself) {
  const std::string png = image::encode_png(test::screen("seabios-no-boot-device"));
  folder.write("history/00000007_1700000000000_signal-lost.png", png);
  folder.write("history/00000008_1700000001000_changed.png", png.substr(0, png.size() / 2));
  HistoryStore old(folder.path() / "history", 1 << 20);
  EXPECT_THAT(old.text(7, read).value_or(""), HasSubstr("No bootable device."));
  EXPECT_THAT([&] { old.png(8); }, testing::ThrowsMessage<Error>(HasSubstr("is damaged")));
  fs::remove_all(folder.path() / "history");
  EXPECT_EQ(old.png(7), std::nullopt);
  EXPECT_EQ(old.add({.reason = "stop"}, shell, "text\n"), 9U);
  EXPECT_THAT(old.entries(), ElementsAre(Field(&HistoryEntry::id, 9)));
}

TEST_F(History, AnIdKeepsItsPictureAndItsTextWhenADraftIsReplaced) {
  const image::Image menu = test::screen("grub-text-menu");
  const uint64_t draft = store.add({.reason = "changed"}, shell, "shell\n");
  const uint64_t better = store.add({.id = draft, .reason = "changed"}, menu, "menu\n");
  EXPECT_THAT(store.entries(), ElementsAre(Field(&HistoryEntry::id, better)));
  EXPECT_EQ(store.png(draft), image::encode_png(shell));
  EXPECT_EQ(store.text(draft, read), "shell\n");
  EXPECT_EQ(store.text(better, read), "menu\n");
}

TEST_F(History, AnEntryWithoutAllItsTextIsReadAgainOnceForEachEditionOfTheFonts) {
  for (const char* stored : {"", "\ufffd\n"}) {
    const uint64_t id = store.add({.reason = "changed"}, shell, stored);
    int readings = 0;
    const auto in_vain = [&](const image::Image&) { return ++readings > 0 ? stored : ""; };
    EXPECT_EQ(store.text(id, in_vain, 1), store.text(id, in_vain, 1));
    EXPECT_EQ(readings, 1);
    EXPECT_EQ(store.text(id, read, 2), read(shell));
  }
}

TEST_F(History, ATornFrameGivesWayToTheWholeOneBeforeIt) {
  show(shell, 250ms);
  auto torn = std::make_shared<Frame>(*frame);
  for (RowState& row : torn->rows) row.is_awaited = row.is_guess = true;
  std::fill_n(torn->pixels.row(399, 0), 720, 255);
  torn->touch(399);
  frame = torn;
  stay(State::kCapturing, 250ms);
  show(test::screen("grub-text-menu"), 2s);
  EXPECT_EQ(store.png(store.entries().at(0).id), image::encode_png(shell));
}

/// A console of four rows that has this line at its top.
Reading reading_of(const std::u32string& line, Instant time) {
  text::Screen screen{.grid = {.cell_width = 8, .cell_height = 16, .columns = 40, .rows = 4},
                      .cells = std::vector<text::Cell>(160),
                      .rows = std::vector<text::RowOfCells>(4)};
  for (size_t column = 0; column < line.size(); ++column) screen.cells[column].character = line[column];
  return {.state = State::kCapturing,
          .page = std::make_shared<Page>(Page{.screen = screen}),
          .time = time,
          .wall_time = WallTime(1000000s)};
}

std::vector<LogLine> all_lines_of(const ScreenLog& log) { return log.lines(log.oldest_number(), UINT64_MAX); }

TEST_F(History, LinesThatTheDiskHasMissedLeaveAGap) {
  ScreenLog log(folder.path(), 4000, [](const auto& job) { job(); });
  const auto print = [&](const std::u32string& line) {
    for (int tick = 0; tick < 3; ++tick, now += 3s) log.take(reading_of(line, now));
  };
  const fs::path file = folder.path() / "screen.log";
  print(U"first");
  fs::rename(file, folder.path() / "aside");
  fs::create_symlink("/dev/full", file);
  print(U"unwritten");
  fs::rename(folder.path() / "aside", file);
  print(U"zzz");
  EXPECT_THAT(
      all_lines_of(ScreenLog(folder.path(), 4000, {})),
      ElementsAre(Field(&LogLine::text, "first"), Field(&LogLine::text, ""), Field(&LogLine::text, "zzz")));
}

TEST_F(History, TheLogKeepsToItsSizeAndSkipsDamagedLines) {
  folder.write("screen.log", "2026-01-31T09:30:00.250Z old \x1b[2Jline\nrubbish\n");
  ScreenLog log(folder.path(), 4000, [](const auto& job) { job(); });
  EXPECT_THAT(all_lines_of(log), ElementsAre(Field(&LogLine::text, "old [2Jline")));
  for (int line = 0; line < 500; ++line) {
    const std::u32string characters(20, U'a' + line % 26);
    for (int tick = 0; tick < 3; ++tick, now += 3s) log.take(reading_of(characters, now));
  }
  EXPECT_THAT(all_lines_of(log).size(), testing::AllOf(testing::Gt(80U), testing::Lt(100U)));
  EXPECT_THAT(log.lines(1, log.oldest_number() + 1),
              ElementsAre(Field(&LogLine::text, ""), Field(&LogLine::number, log.oldest_number())));
  EXPECT_LE(fs::file_size(folder.path() / "screen.log") + fs::file_size(folder.path() / "screen.log.1"),
            4000U);
}

TEST(Times, AreUnderstoodAsPeopleGiveThem) {
  const WallTime now{1800000000s};
  for (const auto& [given, expected] :
       std::map<std::string, WallTime>{{"10m", now - 10min},
                                       {"2 hours ago", now - 2h},
                                       {"90", now - 90s},
                                       {"1700000000", WallTime(1700000000s)},
                                       {"2027-01-15T09:00:00+01:00", now},
                                       {host::iso_time(now + 250ms), now + 250ms}})
    EXPECT_EQ(host::parse_time(given, now), expected) << given;
  for (const char* given :
       {"soon", "26-12-28", "261228", "20261328", "2026122814", "2026-02-31", "todays", "28.12.2026"})
    EXPECT_THROW(host::parse_time(given, now), InputError) << given;
}

TEST(Times, ATimeOfDayIsTheLastOneAndDaysHaveNames) {
  const auto at = [](const char* text) { return host::parse_time(text, {}); };
  const WallTime now = at("2027-01-01 08:00");
  for (const auto& [given, expected] : {std::pair{"23:30", "2026-12-31 23:30"},
                                        {"07:59", "2027-01-01 07:59"},
                                        {"today", "2027-01-01"},
                                        {"Yesterday", "2026-12-31"},
                                        {"yesterday 9:15", "2026-12-31 09:15"},
                                        {"20261228", "2026-12-28"},
                                        {"604800", "2026-12-25 08:00"}})
    EXPECT_EQ(host::parse_time(given, now), at(expected)) << given;
}

}  // namespace
}  // namespace vgac::service
