// The parts of `vgactl console` that need neither a terminal nor a daemon.
#include <gmock/gmock.h>

#include "cli/console/colours.hpp"
#include "cli/console/view.hpp"
#include "libvgac/base/error.hpp"
#include "sim/virtual_clock.hpp"
#include "tests/support/dice.hpp"

namespace vgac::test {
namespace {

using cli::Input;
using host::Display;
using nlohmann::json;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;
using Kind = Input::Kind;

Input chord(const std::string& name) { return {Kind::kChord, name}; }
Input typed(const std::string& characters) { return {Kind::kText, characters}; }
const auto kIsLost = Field(&Input::kind, Kind::kLost);

TEST(KeyDecoder, KnowsTheKeysOfTheUsualTerminalsInWhateverPiecesTheyCome) {
  const std::vector<std::pair<std::string, Input>> keys = {
      {"\x1b[A", chord("up")},
      {"\x1bOD", chord("left")},
      {"\x1b[1;5C", chord("ctrl-right")},
      {"\x1bOQ", chord("f2")},
      {"\x1b[[B", chord("f2")},
      {"\x1b[12~", chord("f2")},
      {"\x1b[1;7Q", chord("ctrl-alt-f2")},
      {"\x1b[24;2~", chord("shift-f12")},
      {"\x1b[3~", chord("del")},
      {"\x1b[1~", chord("home")},
      {"\x1b[Z", chord("shift-tab")},
      {"\x1b\x1b[12~", chord("alt-f2")},
      {"\x1b\x1bOA", chord("alt-up")},
      {"\x1bO3Q", chord("alt-f2")},
      {"\x1bOT", chord("f5")},
      {"\x1bOY", chord("f10")},
      {"\x1bO[", chord("f12")},
      {"\x1b[34~", chord("shift-f10")},
      {"\x1b[12^", chord("ctrl-f2")},
      {"\x1bOM", chord("enter")},
      {"\x1bOk", typed("+")},
      {"\r", chord("enter")},
      {"\x7f", chord("backspace")},
      {"\x03", chord("ctrl-c")},
      {"\x1d", chord("ctrl-]")},
      {"\x1bx", chord("alt-x")},
      {"\x1bX", chord("alt-shift-x")},
      {"\x1b\x02", chord("alt-ctrl-b")},
      {"ü", typed("ü")},
      {"\x1b[200~a\r\x1d\x1b[Ab\x1b[201~", {Kind::kPaste, "a\r\x1d\x1b[Ab"}},
      {"\x1b[0n", {Kind::kTerminalReady}}};
  for (const auto& [bytes, key] : keys) {
    for (size_t cut = 0; cut < bytes.size(); ++cut) {
      cli::KeyDecoder decoder;
      EXPECT_THAT(decoder.take(bytes.substr(0, cut), Instant(1s)), IsEmpty()) << key.value;
      EXPECT_THAT(decoder.take("", Instant(1100ms)), IsEmpty()) << key.value;
      EXPECT_THAT(decoder.take(bytes.substr(cut), Instant(1100ms)), ElementsAre(key)) << key.value;
    }
  }
  EXPECT_THAT(cli::KeyDecoder("linux").take("\x1b[34~", {}), ElementsAre(chord("shift-f8")));
}

std::vector<Input> keys_of(std::string_view bytes, Duration between_bytes) {
  cli::KeyDecoder decoder;
  std::vector<Input> keys;
  Instant now{1s};
  for (size_t at = 0; at < bytes.size() + 3s / between_bytes; ++at, now += between_bytes) {
    for (const std::string_view piece : {std::string_view(), bytes.substr(std::min(at, bytes.size()), 1)})
      std::ranges::copy(decoder.take(piece, now), std::back_inserter(keys));
  }
  return keys;
}

TEST(KeyDecoder, MakesEscOfNoSequenceKnownOrNot) {
  for (unsigned seed = 1; seed <= 2000; ++seed) {
    Dice dice(seed);
    std::string bytes =
        dice.pick({"\x1b", "\x1b\x1b", "\x1b[", "\x1bO", "\x1b\x1b[", "\x1b\x1b\x1b[", "\x1b\x1bO"});
    for (int count = dice.between(1, 5); count > 0; --count)
      bytes += static_cast<char>(dice.one_in(2) ? dice.between('0', ';') : dice.between(' ', 255));
    EXPECT_THAT(keys_of(bytes, 1ms * dice.between(20, 100)), Not(testing::Contains(chord("esc")))) << seed;
  }
  EXPECT_THAT(keys_of("\x1b\x1b", 10ms), ElementsAre(chord("alt-esc")));
  EXPECT_THAT(keys_of("\x1b]", 10ms), ElementsAre(chord("alt-]")));
  EXPECT_THAT(keys_of("\x1b]11;rgb:0/0/0", 10ms).at(0), kIsLost);
  // These are Esc pressed twice, and Esc held down.
  EXPECT_EQ(keys_of("\x1b\x1b", 150ms), std::vector(2, chord("esc")));
  for (const size_t count : {3, 9, 10, 30})
    EXPECT_EQ(keys_of(std::string(count, '\x1b'), 30ms), std::vector(count, chord("esc")));
}

TEST(KeyDecoder, NeverMakesLettersOfASequence) {
  cli::KeyDecoder decoder;
  EXPECT_THAT(decoder.take("a\x1b[99;5ub\x1b[<0;3;4M\xff", Instant(1s)),
              ElementsAre(typed("a"), kIsLost, typed("b"), kIsLost, kIsLost));
  EXPECT_THAT(decoder.take("\x1b", Instant(2s)), IsEmpty());
  EXPECT_THAT(decoder.take("", Instant(2150ms)), ElementsAre(chord("esc")));
  EXPECT_THAT(decoder.take("[B", Instant(2500ms)), ElementsAre(kIsLost));
  EXPECT_THAT(decoder.take("\x1b[200~rm -rf /", Instant(10s)), IsEmpty());
  EXPECT_THAT(decoder.take("", Instant(13s)), ElementsAre(kIsLost));
  EXPECT_THAT(decoder.take("\x1b[200~" + std::string(100'000, 'x'), Instant(20s)), IsEmpty());
  EXPECT_THAT(decoder.take("y\x1b[201~z", Instant(21s)), ElementsAre(kIsLost, typed("z")));
}

Display screen_of(const std::vector<std::u32string>& lines, int columns = 80, int rows = 25) {
  Display screen{.state = "capturing"};
  screen.resize(columns, rows);
  for (int row = 0; row < std::ssize(lines); ++row) {
    for (int column = 0; column < std::ssize(lines[row]); ++column)
      screen.at(column, row) = {lines[row][column], 0xaaaaaa, 0};
  }
  return screen;
}

TEST(Display, AFollowerThatAppliesTheChangesHasTheScreen) {
  Dice dice(1);
  Display screen = screen_of({}, 30, 8);
  Display daemons_copy;
  Display follower;
  for (int step = 0; step < 500; ++step) {
    if (dice.one_in(100)) screen.resize(dice.between(1, 40), dice.between(2, 10));
    if (dice.one_in(4)) screen.apply({{"scroll", 1}});
    for (int count = dice.between(0, 30); count > 0; --count) {
      screen.cells[dice.between(0, screen.columns * screen.rows - 1)] = {
          U" a─\ufffd"[dice.between(0, 3)], 0x555555U * dice.between(1, 3), 0xaaU * dice.between(0, 1),
          static_cast<host::DisplayCell::Kind>(dice.between(0, 2))};
    }
    screen.cursor = dice.one_in(2) ? std::nullopt : std::optional(text::Place{0, dice.between(0, 1)});
    follower.apply(json::parse(daemons_copy.catch_up_with(screen).dump()));
    ASSERT_TRUE(std::ranges::equal(follower.cells, screen.cells, &host::DisplayCell::looks_like)) << step;
    ASSERT_EQ(follower.cursor, screen.cursor);
    ASSERT_TRUE(daemons_copy.catch_up_with(screen).empty());
  }
}

TEST(Display, AScrollCostsOnlyItsNewLine) {
  Display copy =
      screen_of({U"the first line of all", U"and then the second one", U"with a third after it"}, 24, 3);
  const json changes =
      copy.catch_up_with(screen_of({U"and then the second one", U"with a third after it", U"new"}, 24, 3));
  EXPECT_EQ(changes, json::parse(R"({"scroll": 1, "runs": [[2, 0, "new", 11184810, 0, 0]]})"));
}

TEST(Display, TakesNoControlCharacterAndNothingOutsideItself) {
  Display screen = screen_of({}, 4, 1);
  screen.apply(json::parse(R"({"runs": [[0, 0, "\u001b\u009bc", 0, 0, 0]]})"));
  EXPECT_EQ(screen.at(0, 0).character, text::kUnread);
  EXPECT_EQ(screen.at(1, 0).character, text::kUnread);
  for (const char* changes :
       {R"({"runs": [[0, 2, "abc", 0, 0, 0]]})", R"({"cursor": [1, 0]})", R"({"size": [-1, 9]})"})
    EXPECT_THROW(screen.apply(json::parse(changes)), Error) << changes;
}

TEST(TerminalColours, AreTheNearestThatTheTerminalHasAndNeverHideText) {
  EXPECT_EQ(cli::nearest_colours(0xffff55, 0x0000aa, 8, true), (cli::TerminalColours{11, 4}));
  EXPECT_EQ(cli::nearest_colours(0xffff55, 0x0000aa, 256, true), (cli::TerminalColours{227, 19}));
  EXPECT_EQ(cli::nearest_colours(0xffff55, 0x0000aa, 1 << 24, true), (cli::TerminalColours{0xffff55, 0xaa}));
  EXPECT_EQ(cli::nearest_colours(0x202020, 0, 16, true), (cli::TerminalColours{15, 0}));
  EXPECT_EQ(cli::nearest_colours(0x202020, 0, 16, false), (cli::TerminalColours{0, 0}));
}

/// A console with a daemon that the test plays.
struct TerminalConsole : testing::Test {
  TerminalConsole() { connect(); }

  void receive(const char* type, const json& event) {
    link.take_message(json{{"event_type", type}, {"event", event}}.dump());
  }
  void connect(bool may_act = true) {
    receive("hello", {{"name", "nas"},
                      {"layout", "us"},
                      {"has_keyboard", true},
                      {"may_press", may_act},
                      {"may_type", may_act}});
    copy = {};
    push_screen();
  }
  void push_screen(Duration held_up_for = 0s) {
    json changes = copy.catch_up_with(screen);
    changes["tick"] = (clock.now().time_since_epoch() + 1000h - held_up_for) / 1ms;
    receive("screen", changes);
  }
  void confirm_keys() {
    for (const json& event : inputs) receive("typed", {{"id", event["id"]}});
  }
  void type(std::string_view bytes) {
    for (const Input& input : decoder.take(bytes, clock.now())) menu.take(input);
    menu.poll();
  }
  std::vector<std::string> keys_sent() const {
    std::vector<std::string> keys;
    for (const json& event : inputs) keys.push_back(event.value("text", event.value("chords", "")));
    return keys;
  }
  Display view(text::Place size = {80, 30}) {
    return cli::compose_view(link, menu, viewport, size, "12:00:00");
  }
  static std::string row_of(const Display& shown, int row) {
    std::u32string line;
    for (int column = 0; column < shown.columns; ++column) line += shown.at(column, row).character;
    return text::to_utf8(line);
  }
  std::string status() { return row_of(view(), 29); }

  sim::VirtualClock clock{Instant(1h)};
  Display screen = screen_of({U"pc# ls"});
  Display copy;
  std::vector<json> inputs;
  std::vector<std::string> requests;
  cli::KeyDecoder decoder;
  cli::Link link{clock,
                 [this](const std::string& text) {
                   const json event = json::parse(text).value("event", json::object());
                   if (event.contains("id")) inputs.push_back(event);
                 },
                 false, ""};
  cli::Viewport viewport;
  cli::Menu menu{
      clock, link, viewport, [this](const std::string&, const std::string& target) {
        requests.push_back(target);
        return std::async(std::launch::deferred, [] {
          return json::parse(R"({"held_seconds": 0.5, "lines": [{"text": "long gone"}, {"gap": true}]})");
        });
      }};
};

TEST_F(TerminalConsole, AScreenThatIsNotLiveNeverLooksIt) {
  const auto looks_live = [&] {
    const bool says_so = status().starts_with(" LIVE");
    EXPECT_EQ(view().at(0, 0).ink == 0xaaaaaa, says_so);
    return says_so;
  };
  EXPECT_TRUE(looks_live());
  clock.sleep_for(4s);
  EXPECT_FALSE(looks_live());
  // Messages that come at last, after a stall, are old all the same.
  push_screen(3500ms);
  EXPECT_FALSE(looks_live());
  push_screen();
  EXPECT_TRUE(looks_live());
  screen.state = "no-signal";
  push_screen();
  EXPECT_FALSE(looks_live());
  EXPECT_THAT(status(), HasSubstr("no signal"));
  screen.state = "capturing";
  push_screen();
  link.note_closed("it was reset");
  EXPECT_FALSE(looks_live());
  EXPECT_THAT(row_of(view(), 0), StartsWith("pc# ls"));
}

TEST_F(TerminalConsole, AfterAnyLossNothingIsTypedUntilTheUserSaysSo) {
  const std::vector<std::function<void()>> losses = {
      [&] {
        link.note_closed("");
        type("x");
        connect();
      },
      [&] {
        clock.sleep_for(4s);
        type("x");
        push_screen();
      },
      [&] {
        link.note_closed("");
        connect();
      },
      [&] { type("\x1b[99z"); }, [&] { receive("halted", {{"cause", "the dongle was unplugged"}}); }};
  for (const auto& lose : losses) {
    inputs.clear();
    type("rm /");
    confirm_keys();
    lose();
    type("tmp\r");
    EXPECT_THAT(menu.panel().at(0), StartsWith("Typing has stopped."));
    type("\x1dgok");
    confirm_keys();
    EXPECT_THAT(keys_sent(), ElementsAre("rm /", "ok"));
  }
}

TEST_F(TerminalConsole, AConnectionThatIsLostWhileNobodyTypesNeedsNoWord) {
  type("a");
  confirm_keys();
  clock.sleep_for(2500ms);
  push_screen();
  link.note_closed("");
  connect();
  type("b");
  EXPECT_THAT(keys_sent(), ElementsAre("a", "b"));
}

TEST_F(TerminalConsole, APasteSaysHowFarItCame) {
  type("\x1b[200~0123456789\x1b[201~");
  EXPECT_EQ(inputs.at(0)["by_hand"], false);
  receive("progress", {{"id", inputs[0]["id"]}, {"sent", 4}, {"total", 10}});
  EXPECT_THAT(menu.panel(), ElementsAre(HasSubstr("4 of 10")));
  link.note_closed("");
  EXPECT_THAT(menu.panel().at(0),
              testing::AllOf(HasSubstr("may still be typed"), HasSubstr("at least 4 of 10")));
  connect();
  EXPECT_EQ(inputs.at(1), (json{{"id", inputs[0]["id"]}, {"receipt", inputs[0]["receipt"]}}));
  receive("error", {{"id", inputs[0]["id"]}, {"sent", 7}, {"error_msg", "it ended after 7 of 10"}});
  EXPECT_THAT(menu.panel(), ElementsAre(StartsWith("Typing has stopped. It ended after 7 of 10.")));
}

TEST_F(TerminalConsole, APasteThatTheTerminalHasNotMarkedCanBeStoppedToo) {
  type("one\rtwo\r\x1d");
  EXPECT_THAT(menu.panel().back(), HasSubstr("[x] stop"));
}

TEST_F(TerminalConsole, AStrayKeyInAPasteDoesNotSayThatTheTypingHasStopped) {
  type("\x1b[200~0123456789\x1b[201~x");
  receive("error", {{"id", inputs.at(1)["id"]}, {"error_msg", "that was dropped"}});
  EXPECT_THAT(menu.panel().at(0), StartsWith("Your keys are held back"));
  receive("typed", {{"id", inputs[0]["id"]}});
  EXPECT_THAT(menu.panel(), ElementsAre(StartsWith("Typing has stopped.")));
}

TEST_F(TerminalConsole, WhatRestartsThePcNeedsAWholeYes) {
  type(
      "\x1dr\r\x1dry\r\x1dp\x1b[200~yes\r\x1b[201~\x03\x1d"
      "dno\r");
  EXPECT_THAT(requests, IsEmpty());
  EXPECT_THAT(keys_sent(), IsEmpty());
  type(
      "\x1dryes\r\x1d"
      "dyes\r\x1dsb\r\x1dkpause\r\x1d]");
  EXPECT_THAT(requests, ElementsAre("/api/atx/click?wait=1&button=reset"));
  EXPECT_THAT(keys_sent(), ElementsAre("ctrl-alt-del", "alt-sysrq-keyb", "pause", "ctrl-]"));
  link.note_closed("");
  type("\x1dpyes\r");
  EXPECT_EQ(requests.size(), 1);
}

TEST_F(TerminalConsole, WhoMayOnlyWatchSendsNothingButCanReadTheLog) {
  connect(false);
  type(
      "ls\r\x1dryes\r\x1d\x1d"
      "b");
  EXPECT_THAT(keys_sent(), IsEmpty());
  EXPECT_THAT(requests, ElementsAre(StartsWith("/api/log")));
  EXPECT_THAT(row_of(view(), 0), HasSubstr("long gone"));
  EXPECT_THAT(row_of(view(), 1), HasSubstr("may have been missed"));
  EXPECT_THAT(status(), Not(HasSubstr("LIVE")));
}

TEST_F(TerminalConsole, ASmallTerminalFollowsTheCursorOrTheHighlightAndSaysSo) {
  screen = screen_of({}, 128, 48);
  screen.at(100, 40) = {'c'};
  screen.at(3, 2) = {'h'};
  screen.cursor = {100, 40};
  push_screen();
  Display shown = view({80, 24});
  EXPECT_EQ(shown.at(shown.cursor.value().column, shown.cursor.value().row).character, 'c');
  EXPECT_THAT(row_of(shown, 23), HasSubstr("rows 20-42 of 48, columns 23-102 of 128"));
  screen.highlight = {3, 2};
  push_screen();
  shown = view({80, 24});
  EXPECT_EQ(shown.at(3, 1).character, 'h');
  EXPECT_FALSE(shown.cursor);
  type("\x1dk");
  for (int side = 0; side < 6; ++side) EXPECT_EQ(view({side, side}).rows, std::max(side, 1));
}

}  // namespace
}  // namespace vgac::test
