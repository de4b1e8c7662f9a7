// `vgactl select`, on models of menus, in virtual time.
#include "cli/loop/select.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "image/frames.hpp"
#include "libvgac/base/error.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/slow_pc.hpp"
#include "tests/support/terminal.hpp"
#include "tests/support/transcript.hpp"
#include "text/reading/reader.hpp"

namespace vgac::test {
namespace {

using cli::Look;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct MenuPc final : SlowPc {
  static constexpr int kInSight = 5;

  void act_on(const std::string& key) override {
    if (time.now() < busy_until) return;
    left = chosen;
    const int wanted = chosen + (key == "down" ? 1 : -1);
    chosen = wraps ? (wanted + length) % length : std::clamp(wanted, 0, length - 1);
    top = std::clamp(top, chosen - kInSight + 1, chosen);
    moved_at = time.now();
  }
  Look screen() override {
    Look look{.is_live = true, .columns = 20};
    for (int row = 0; row < kInSight; ++row)
      look.cells += text::from_utf8(fmt::format("Entry {:<14}", top + row));
    if (left >= 0 && left != chosen && time.now() < moved_at + time_to_reread)
      look.cells.replace(20L * (left - top), 7, 7, text::kUnread);
    look.sure_cells = look.cells;
    look.highlights = {
        {chosen - top, {0, 20}, text::from_utf8(fmt::format("Entry {}", chosen)), chosen != doubtful}};
    if (chosen > misread_once) misread_once = -1;
    if (chosen == misread_once) look.highlights[0].text += U" .";
    if (chosen == unread) look.highlights = {{chosen - top, {0, 20}, unread_text, false, true}};
    if (time.now() < moved_at + time_to_read)
      look.highlights[0] = {chosen - top, {0, 20}, unread_text, false, false};
    if (left >= 0 && time.now() < moved_at + time_to_wipe) {
      if (time.now() < moved_at + time_to_wipe / 2) look.highlights.clear();
      look.highlights.insert(look.highlights.begin(), {left - top, {0, 7}, U"Entry\u2584", true});
    }
    return look;
  }

  int length = 30;
  int chosen = 0;
  int top = 0;
  int doubtful = -1;
  int unread = -1;
  std::u32string unread_text = U"Entry \ufffd";
  Instant busy_until;
  Instant moved_at;
  Duration time_to_read = 0s;
  /// For so long, a part of the highlight stays on the entry that it has left.
  Duration time_to_wipe = 0s;
  /// For so long, that entry cannot be read in its usual colours.
  Duration time_to_reread = 0s;
  int left = -1;
  /// Until the highlight has gone past it.
  int misread_once = -1;
  bool wraps = false;
};

TEST(Select, StopsOnTheEntryFromAnywhereInAListThatScrolls) {
  for (unsigned seed = 1; seed <= 200; ++seed) {
    Dice dice(seed);
    MenuPc pc;
    pc.wraps = dice.one_in(2);
    pc.lag = 1ms * dice.between(0, 3000);
    pc.top = dice.between(0, 25);
    pc.chosen = pc.top + dice.between(0, 4);
    const int wanted = dice.between(0, 29);
    EXPECT_EQ(cli::select_entry(pc, text::Pattern(fmt::format("^Entry {}$", wanted))),
              fmt::format("Entry {}", wanted));
    pc.time.sleep_for(1min);
    pc.look();
    EXPECT_EQ(pc.chosen, wanted) << seed;
  }
}

TEST(Select, FailsIfTheListEndsOrWrapsOrIsInDoubt) {
  const auto fails_with = [](MenuPc& pc, const char* pattern, const char* words) {
    EXPECT_THAT([&] { cli::select_entry(pc, text::Pattern(pattern)); },
                ThrowsMessage<Error>(HasSubstr(words)));
  };
  MenuPc pc;
  fails_with(pc, "Rescue", "the list ends");
  pc.wraps = true;
  fails_with(pc, "Rescue", "has wrapped");
  pc.doubtful = 3;
  fails_with(pc, "Entry 3$", "in doubt");
}

TEST(Select, TriesAgainOnABusyPcAndDoesNotTakeThatForTheEndOfTheList) {
  MenuPc pc;
  pc.busy_until = Instant(8s);
  EXPECT_EQ(cli::select_entry(pc, text::Pattern("Entry 4")), "Entry 4");
  pc.busy_until = Instant(1h);
  EXPECT_THAT([&] { cli::select_entry(pc, text::Pattern("Entry 3")); },
              ThrowsMessage<Error>(HasSubstr("does not answer")));
}

TEST(Select, TriesAWayAgainThatShowedNothingBeforeTheHighlightWasKnown) {
  MenuPc pc;
  pc.chosen = 1;
  pc.busy_until = Instant(2s);
  EXPECT_EQ(cli::select_entry(pc, text::Pattern("Entry 4")), "Entry 4");
}

TEST(Select, GoesOnPastAnotherEntryInDoubtAndBackToOneThatItHasMisread) {
  MenuPc pc;
  pc.doubtful = 2;
  pc.misread_once = 9;
  EXPECT_EQ(cli::select_entry(pc, text::Pattern("^Entry 9$")), "Entry 9");
  EXPECT_EQ(pc.keys.size(), 11);
}

TEST(Select, WaitsWhereAMatchStoodUntilItIsReadInItsNewColours) {
  MenuPc pc;
  pc.time_to_read = 18s;
  EXPECT_EQ(cli::select_entry(pc, text::Pattern("^Entry 3$")), "Entry 3");
  EXPECT_EQ(pc.keys.size(), 3);
}

TEST(Select, DoesNotTakeAHighlightThatIsHalfWipedForOneThatHasMoved) {
  for (const Duration lag : {0s, 1s, 2s}) {
    MenuPc pc;
    pc.lag = lag;
    pc.time_to_wipe = 1s;
    EXPECT_EQ(cli::select_entry(pc, text::Pattern("^Entry 3$")), "Entry 3");
    pc.time.sleep_for(1min);
    pc.look();
    EXPECT_THAT(pc.keys, ElementsAre("down", "down", "down"));
  }
}

TEST(Select, ComesBackToAnEntryThatIsSlowToBeReadOnceItIsLeft) {
  MenuPc pc;
  pc.time_to_reread = 2s;
  EXPECT_EQ(cli::select_entry(pc, text::Pattern("^Entry 0$")), "Entry 0");
  EXPECT_THAT(pc.keys, ElementsAre("down", "up"));
}

TEST(Select, PassesOverAnEntryThatCannotBeReadButNeverChoosesIt) {
  MenuPc pc;
  pc.unread = 2;
  EXPECT_EQ(cli::select_entry(pc, text::Pattern("Entry 4")), "Entry 4");
  EXPECT_THAT([&] { cli::select_entry(pc, text::Pattern(R"(Entry \D)")); },
              ThrowsMessage<Error>(HasSubstr("in doubt")));
}

TEST(Select, ChoosesAnEntryThatMatchesWhateverItsUnreadCharactersAre) {
  MenuPc pc;
  pc.unread = 2;
  pc.unread_text = U"Entry 2\ufffd <\ufffdEMU>";
  EXPECT_THAT([&] { cli::select_entry(pc, text::Pattern(R"(^Entry 2\b)")); }, testing::Throws<Error>());
  pc.chosen = pc.top = 0;
  EXPECT_EQ(cli::select_entry(pc, text::Pattern("EMU>$")), text::to_utf8(pc.unread_text));
  EXPECT_EQ(pc.chosen, 2);
}

TEST(Select, LeavesTheEntryOnWhichItStartsAndComesBackToThatOne) {
  for (const int start : {0, 1, 29}) {
    MenuPc pc;
    pc.chosen = start;
    pc.top = std::min(start, 25);
    // The next entry may match too.
    EXPECT_EQ(cli::select_entry(pc, text::Pattern(fmt::format("^Entry ({}|{})$", start, start + 1))),
              fmt::format("Entry {}", start));
    EXPECT_THAT(pc.keys, start == 29 ? ElementsAre("up", "down") : ElementsAre("down", "up"));
  }
}

/// Its screens are drawn, and their text and marks come from the real reader.
struct DrawnPc final : SlowPc {
  void act_on(const std::string& key) override {
    const int step = key == onwards ? 1 : key == backwards ? -1 : 0;
    chosen = std::clamp(chosen + step, 0, length - 1);
  }
  Look screen() override {
    if (looks.contains(chosen)) return looks.at(chosen);
    picture = Image(720, 400);
    draw();
    const text::Screen read = text::Reader(system_fonts()).read(image::to_frame(picture));
    const text::Marks marks = text::find_marks(read);
    Look look{.is_live = true, .columns = 80, .highlights = marks.highlights, .other_marks = marks.others};
    for (const text::Cell& cell : read.cells) look.cells += cell.character;
    look.sure_cells = look.cells;
    return looks[chosen] = look;
  }
  void write(int row, int column, const std::string& words, image::Colour ink = 0xaaaaaa,
             image::Colour paper = 0) {
    static const Terminal terminal;
    terminal.draw(picture, row, column, words, ink);
    for (int y = 16 * row; y < 16 * row + 16; ++y)
      std::ranges::replace(picture.row(y).subspan(9L * column, 9 * words.size()), 0U, paper);
  }

  std::function<void()> draw;
  Image picture{720, 400};
  std::map<int, Look> looks;
  std::string onwards = "down";
  std::string backwards = "up";
  int length = 4;
  int chosen = 0;
};

constexpr std::array kEntries = {"Install", "Erase disk and reinstall", "Rescue mode", "Reboot"};

TEST(Select, FollowsWhatMovesWhateverElseStandsOut) {
  const std::vector<std::function<void(DrawnPc&)>> screens = {
      // The highlight is only an ink, and a warning has a bar.
      [](DrawnPc& pc) {
        for (int at = 0; at < 4; ++at)
          pc.write(4 + at, 10, kEntries[at], at == pc.chosen ? 0xffff55 : 0xaaaaaa);
        pc.write(9, 10, "Rescue mode", 0xffffff, 0xaa0000);
      },
      // A field behind the popup has kept its bar, and one entry is red.
      [](DrawnPc& pc) {
        pc.write(3, 40, "Rescue mode", 0xffffff, 0x0000aa);
        pc.write(4, 40, "Another field");
        for (int at = 0; at < 4; ++at)
          pc.write(10 + at, 10, kEntries[at], at == 1 && pc.chosen != 1 ? 0xff5555 : 0xaaaaaa,
                   at == pc.chosen ? 0x0000aa : 0);
      },
      // The highlight is only an arrow, and a bar of help moves along under it.
      [](DrawnPc& pc) {
        for (int at = 0; at < 4; ++at)
          pc.write(4 + 2 * at, 8, std::string(at == pc.chosen ? "> " : "  ") + kEntries[at]);
        pc.write(5 + 2 * pc.chosen, 10, fmt::format("Try {} first", kEntries[(pc.chosen + 1) % 4]), 0xffffff,
                 0x0000aa);
      },
      // The help stands in the highlight's own row and colours.
      [](DrawnPc& pc) {
        for (int at = 0; at < 4; ++at)
          pc.write(4 + at, 10, kEntries[at], 0xffffff, at == pc.chosen ? 0x0000aa : 0);
        pc.write(4 + pc.chosen, 40, fmt::format("Unlike {}", kEntries[(pc.chosen + 1) % 4]), 0xffffff,
                 0x0000aa);
      },
      // A bar of help changes with the highlight.
      [](DrawnPc& pc) {
        for (int at = 0; at < 4; ++at)
          pc.write(4 + at, 10, kEntries[at], 0xffffff, at == pc.chosen ? 0x00aaaa : 0);
        pc.write(15, 10, kEntries[(pc.chosen + 1) % 4], 0xffffff, 0xaa00aa);
        pc.write(16, 10, "is the one after this");
      }};
  for (const auto& draw : screens) {
    DrawnPc pc;
    pc.draw = [&] { draw(pc); };
    for (int trial = 0; trial < 16; ++trial) {
      pc.chosen = trial / 4;
      const char* wanted = kEntries[trial % 4];
      SCOPED_TRACE(fmt::format("screen {}, from {} to {}", &draw - screens.data(), pc.chosen, wanted));
      EXPECT_NO_THROW(EXPECT_EQ(cli::select_entry(pc, text::Pattern(wanted)), wanted));
      EXPECT_EQ(pc.chosen, trial % 4);
    }
    pc.onwards = pc.backwards = "";
    pc.chosen = 1;
    EXPECT_THAT([&] { cli::select_entry(pc, text::Pattern("Rescue mode")); },
                ThrowsMessage<Error>(HasSubstr("does not answer")));
  }
}

TEST(Select, TakesAButtonThatNothingMovesOnlyIfThereIsNoOther) {
  const auto dialog = [](DrawnPc& pc, std::vector<std::string> buttons) {
    pc.length = static_cast<int>(buttons.size());
    pc.draw = [&pc, buttons] {
      pc.write(8, 20, "The installation is complete, so it is time to boot.");
      for (int at = 0; at < pc.length; ++at)
        pc.write(12, 26 + 14 * at, buttons[at], 0xffffff, at == pc.chosen ? 0xaa0000 : 0);
      pc.write(24, 0, "<Tab> moves; <Enter> activates buttons");
    };
  };
  DrawnPc one;
  dialog(one, {"<Ok>"});
  EXPECT_EQ(cli::select_entry(one, text::Pattern("Ok")), "<Ok>");
  EXPECT_THROW(cli::select_entry(one, text::Pattern("Cancel")), Error);
  DrawnPc two;
  dialog(two, {"<Yes>", "<No>"});
  EXPECT_THROW(cli::select_entry(two, text::Pattern("Yes")), Error);
  two.onwards = "right";
  two.backwards = "left";
  for (const int wanted : {0, 1, 1, 0}) {
    cli::select_entry(two, text::Pattern(wanted == 0 ? "Yes" : "No"));
    EXPECT_EQ(two.chosen, wanted);
  }
}

}  // namespace
}  // namespace vgac::test
