#include <gmock/gmock.h>

#include "daemon/api/forced_off.hpp"
#include "daemon/keyboard/typist.hpp"
#include "libvgac/base/error.hpp"
#include "sim/virtual_clock.hpp"

namespace vgac::service {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Kind = TypingOutcome::Kind;

/// From the browsers' names of the keys, which are their places on a US keyboard.
Chord keys(std::initializer_list<const char*> codes) {
  Chord chord;
  for (const char* code : codes) chord.push_back(key_named(code));
  return chord;
}

Spelling spelling(const char* layout, const char* character) {
  return KeyboardLayout(layout).spell(character).at(0);
}

TEST(Layout, CharactersAreWhereTheKeyCapsHaveThem) {
  EXPECT_THAT(spelling("us", "<"), ElementsAre(keys({"ShiftLeft", "Comma"})));
  EXPECT_THAT(spelling("en-gb", "£"), ElementsAre(keys({"ShiftLeft", "Digit3"})));
  EXPECT_THAT(spelling("de", "z"), ElementsAre(keys({"KeyY"})));
  EXPECT_THAT(spelling("de", "Ö"), ElementsAre(keys({"ShiftLeft", "Semicolon"})));
  EXPECT_THAT(spelling("de", "@"), ElementsAre(keys({"AltRight", "KeyQ"})));
  EXPECT_THAT(spelling("de", "|"), ElementsAre(keys({"AltRight", "IntlBackslash"})));
  EXPECT_THAT(spelling("de", "<"), ElementsAre(keys({"IntlBackslash"})));
  EXPECT_THAT(spelling("fr", "<"), ElementsAre(keys({"IntlBackslash"})));
  EXPECT_THAT(spelling("fr", "a"), ElementsAre(keys({"KeyQ"})));
  EXPECT_THAT(spelling("fr", "1"), ElementsAre(keys({"ShiftLeft", "Digit1"})));
  EXPECT_THAT(spelling("fr", "é"), ElementsAre(keys({"Digit2"})));
}

TEST(Layout, DeadKeysComeBeforeTheirLetterOrASpace) {
  EXPECT_THAT(spelling("de", "^"), ElementsAre(keys({"Backquote"}), keys({"Space"})));
  EXPECT_THAT(spelling("de", "È"), ElementsAre(keys({"ShiftLeft", "Equal"}), keys({"ShiftLeft", "KeyE"})));
  EXPECT_THAT(spelling("de(nodeadkeys)", "^"), ElementsAre(keys({"Backquote"})));
  EXPECT_THAT(spelling("fr", "ê"), ElementsAre(keys({"BracketLeft"}), keys({"KeyE"})));
}

TEST(Layout, EachHasAllOfAsciiWithNoTwoCharactersAlike) {
  std::string ascii = "\n\t";
  for (char letter = ' '; letter <= '~'; ++letter) ascii += letter;
  for (const char* name : {"us", "de", "fr"}) {
    const std::vector<Spelling> spelt = KeyboardLayout(name).spell(ascii);
    EXPECT_EQ(std::set(spelt.begin(), spelt.end()).size(), ascii.size()) << name;
  }
}

TEST(Layout, TextIsTakenAsEditorsSaveItAndNothingElse) {
  const KeyboardLayout layout("us");
  EXPECT_EQ(layout.spell("\xef\xbb\xbfls\r\n"), layout.spell("ls\n"));
  EXPECT_THAT([&] { (void)layout.spell("caf\xe9"); }, ThrowsMessage<InputError>(HasSubstr("not UTF-8")));
  EXPECT_THAT([&] { (void)layout.spell("a€"); }, ThrowsMessage<InputError>(HasSubstr("'€' (U+20AC)")));
}

TEST(Layout, AChordNamesKeysOrTheCharactersOnThem) {
  EXPECT_EQ(KeyboardLayout("de").chord("CTRL+Z"), keys({"ControlLeft", "KeyY"}));
  const KeyboardLayout layout("us");
  EXPECT_EQ(layout.chord("ctrl--"), keys({"ControlLeft", "Minus"}));
  EXPECT_EQ(layout.chord("alt-sysrq-b"), keys({"AltLeft", "PrintScreen", "KeyB"}));
  for (const char* wrong : {"", "ctrl-", "a-b-c-d-e-f-g"})
    EXPECT_THROW((void)layout.chord(wrong), InputError) << wrong;
}

struct TypistTest : testing::Test {
  struct Port final : KeyboardPort {
    explicit Port(TypistTest& owner) : test(owner) {}
    void send(const Report& report) override {
      test.reports.emplace_back(test.clock.now(), report);
      if (test.reports.size() == test.fails_at) throw Error("it failed");
    }
    Leds check() override { return test.leds; }
    TypistTest& test;
  };

  [[nodiscard]] Chord pressed() const {
    Chord all;
    for (const auto& [time, report] : reports) {
      if (report[2] != 0) all.push_back(report[2]);
    }
    return all;
  }

  sim::VirtualClock clock;
  std::vector<std::pair<Instant, Report>> reports;
  size_t fails_at = 0;
  Leds leds;
  Typist typist{[this] { return std::make_unique<Port>(*this); }, clock};
  KeySequence text{KeyboardLayout("us").spell("aBcd"), true};
};

TEST_F(TypistTest, WhereverThePortFailsTheCountIsRightNoKeyIsSentTwiceAndAllAreReleased) {
  const Chord all = keys({"KeyA", "KeyB", "KeyC", "KeyD"});
  for (size_t report = 1; report <= 10; ++report) {
    typist.check();
    reports.clear();
    fails_at = report;
    const TypingOutcome outcome = typist.send(text);
    EXPECT_EQ(outcome.kind, Kind::kFailed);
    EXPECT_THAT(pressed().size() - outcome.sent, testing::AnyOf(0, 1));
    EXPECT_EQ(pressed(), Chord(all.begin(), all.begin() + std::ssize(pressed())));
    EXPECT_EQ(reports.size(), report + 1);
    EXPECT_EQ(reports.back().second, Report{});
  }
}

TEST_F(TypistTest, SlowTypingHoldsNoKeyLongEnoughToRepeat) {
  text.pause = 2s;
  typist.send(text);
  for (size_t index = 0; index + 1 < reports.size(); ++index) {
    const Duration length = reports[index + 1].first - reports[index].first;
    EXPECT_TRUE(reports[index].second == Report{} || length <= 50ms);
  }
  EXPECT_GE(clock.now(), Instant(8s));
}

TEST_F(TypistTest, NoTextIsTypedWhileCapsLockStaysOn) {
  leds.caps = true;
  EXPECT_EQ(typist.send(text).kind, Kind::kFailed);
  EXPECT_THAT(pressed(), ElementsAre(kCapsLock));
}

TEST_F(TypistTest, EachOwnerReleasesItsOwnKeysAndATextReleasesAll) {
  typist.check();
  typist.set_key(1, kLeftShift, true);
  typist.set_key(2, kEnter, true);
  typist.set_key(2, kLeftShift, false);
  typist.release(2);
  EXPECT_EQ(reports.back().second, report_of({kLeftShift}));
  reports.clear();
  typist.send(text);
  EXPECT_EQ(reports.at(0).second, Report{});
}

TEST(ForcedOff, HoldsOnlyWhileWeHaveWatchedThePcStayOff) {
  const Status off{.state = State::kNoSignal};
  const Status on{.state = State::kCapturing, .has_sync = true};
  for (const Status& doubt :
       {on, Status{.state = State::kNoDevice}, Status{.state = State::kNoSignal, .has_sync = true}}) {
    ForcedOff forced;
    forced.on_status(off, Instant(0s));
    forced.on_long_press_ended();
    forced.on_status(on, Instant(6s));
    forced.on_status(off, Instant(6200ms));
    EXPECT_FALSE(forced.holds());
    forced.on_status(off, Instant(8s));
    EXPECT_TRUE(forced.holds());
    forced.on_status(doubt, Instant(9s));
    forced.on_status(off, Instant(20s));
    EXPECT_FALSE(forced.holds());
  }
}

}  // namespace
}  // namespace vgac::service
