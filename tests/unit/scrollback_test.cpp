#include "text/log/scrollback.hpp"

#include <gmock/gmock.h>

#include "tests/support/log_trial.hpp"

namespace vgac::test {
namespace {

using testing::ElementsAre;
using testing::ElementsAreArray;

struct Scrollback : testing::Test {
  void take(const std::vector<text::ConsoleLine>& screen) {
    for (const auto& entry : scrollback.update(screen, now)) logged.push_back(entry.text);
  }
  /// A finished screen that stands for so long.
  void show(const std::vector<std::u32string>& lines, Duration time) {
    std::vector<text::ConsoleLine> screen;
    screen.reserve(lines.size());
    for (const std::u32string& line : lines) screen.push_back({line});
    for (const Instant end = now + time; now < end; now += 20ms) take(screen);
  }
  /// A frame of ten rows in which only one strip is fresh.
  void strip(int row, const std::vector<std::u32string>& lines) {
    std::vector<text::ConsoleLine> screen(10, {U"", {.is_guess = true, .is_awaited = true}});
    now += 14ms;
    for (const std::u32string& line : lines) screen[row++] = {line, {.is_guess = true, .outlined_at = now}};
    take(screen);
  }
  /// The line with this number, of a log in which lines 12 to 15 are equal and line 18 is empty.
  static std::u32string line(int number) {
    return number == 18
               ? U""
               : text::from_utf8("line " + std::to_string(number >= 12 && number <= 15 ? 12 : number));
  }
  void show_from(int first, Duration time) {
    std::vector<std::u32string> lines(10);
    for (int row = 0; row < 10; ++row) lines[row] = line(first + row);
    show(lines, time);
  }
  static std::vector<std::string> lines_from(int first, int end) {
    std::vector<std::string> lines;
    for (int number = first; number < end; ++number) {
      if (!line(number).empty()) lines.push_back(text::to_utf8(line(number)));
    }
    return lines;
  }

  text::Scrollback scrollback;
  Instant now{10s};
  std::vector<std::string> logged;
};

TEST_F(Scrollback, StripsOfAScreenThatNeverRestsGiveEachLineOnceThoughOneIsTorn) {
  show_from(0, 3s);
  for (int step = 0, offset = 0; offset < 30; offset = ++step / 4) {
    const int row = step * 4 % 9;
    strip(row, {line(offset + row), line(offset + row + (step == 43 ? 2 : 1))});
  }
  show_from(30, 8s);
  std::vector<std::string> expected = lines_from(0, 40);
  expected.insert(expected.begin(), "");
  EXPECT_THAT(logged, ElementsAreArray(expected));
}

TEST_F(Scrollback, APatchworkOfTwoPositionsRepeatsNoLine) {
  show({U"alpha", U"beta", U"gamma", U"delta", U"epsilon"}, 3s);
  show({U"beta", U"gamma", U"delta", U"epsilon", U"zeta"}, 300ms);
  show({U"beta", U"gamma", U"delta", U"epsilon", U"theta"}, 40ms);
  show({U"beta", U"gamma", U"epsilon", U"zeta", U"theta"}, 80ms);
  show({U"gamma", U"delta", U"epsilon", U"zeta", U"theta"}, 300ms);
  show({U"epsilon", U"zeta", U"theta", U"theta", U"iota"}, 3s);
  EXPECT_THAT(logged, ElementsAre("", "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "theta", "theta",
                                  "iota"));
}

TEST_F(Scrollback, AFullScreenThatSharesNothingWithTheLastBeginsWithAGapButAClearedOneDoesNot) {
  show({U"alpha", U"beta", U"", U"", U""}, 3s);
  show({U"one", U"two", U"three", U"four", U"five"}, 3s);
  show({U"", U"", U"", U"", U""}, 1s);
  show({U"five", U"", U"", U"", U""}, 3s);
  EXPECT_THAT(logged, ElementsAre("alpha", "beta", "", "one", "two", "three", "four", "five", "five"));
}

TEST_F(Scrollback, TypingAndAClockDoNotFloodIt) {
  std::u32string typed = U"$";
  for (int second = 10; second < 40; ++second) {
    typed += 'x';
    show({U"up " + text::from_utf8(std::to_string(second)), typed, U"", U"", U"", U""}, 1s);
  }
  show({U"up 39", typed, U"done", U"", U"", U""}, 3s);
  EXPECT_THAT(logged, ElementsAre("up 10", "up 11", text::to_utf8(typed), "done"));
}

TEST_F(Scrollback, ALineThatStripsHaveTwiceContradictedIsNotLostWithoutAMark) {
  show_from(0, 3s);
  int sightings = 0;
  const auto seen = [&](int number) { return line(number == 25 && ++sightings > 3 ? 24 : number); };
  for (int step = 0, offset = 0; offset < 30; offset = ++step / 9) {
    const int row = step * 4 % 9;
    strip(row, {seen(offset + row), seen(offset + row + 1)});
  }
  show_from(30, 3s);
  const auto before = std::ranges::find(logged, "line 24");
  ASSERT_GT(logged.end() - before, 1);
  EXPECT_THAT(before[1], testing::AnyOf("line 25", ""));
}

TEST(Log, OnTheTypicalBoardItIsExactAtFiveLinesASecondAndHonestAtTwenty) {
  for (unsigned seed = 1; seed <= 2; ++seed) {
    const LogScore slow = try_log({.lines_a_second = 5, .lines = 40, .seed = seed}, "analog=typical");
    EXPECT_TRUE(slow.is_exact()) << slow.faults;
    const LogScore fast = try_log({.lines_a_second = 20, .lines = 60, .seed = seed}, "analog=typical");
    EXPECT_TRUE(fast.is_honest()) << fast.faults;
    EXPECT_GE(2 * fast.kept, fast.printed);
  }
}

}  // namespace
}  // namespace vgac::test
