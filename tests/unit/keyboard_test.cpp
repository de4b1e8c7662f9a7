#include <gmock/gmock.h>

#include "tests/support/keyboard_rig.hpp"

namespace vgac::test {
namespace {

using namespace service;
using testing::HasSubstr;
using Kind = KeyJob::Kind;
using Outcome = TypingOutcome::Kind;

struct KeyboardTest : testing::Test {
  /// Returns where its outcome will be.
  std::optional<TypingOutcome>& add_at(Duration time, KeyJob job) {
    std::optional<TypingOutcome>& outcome = outcomes.emplace_back();
    job.done = [&outcome](const TypingOutcome& reported) { outcome = reported; };
    rig.at(time, [this, job] { rig.keyboard.add(job); });
    return outcome;
  }
  std::optional<TypingOutcome>& strike_at(Duration time, const KeySource& source, char letter) {
    return add_at(time, key_job(Kind::kStroke, source, key_of(letter)));
  }
  void tap_at(Duration time, Duration length) {
    rig.at(time, [this, length] { rig.keyboard.tap(text_job(other, "t"), length); });
  }
  void press_at(Duration time) {
    rig.at(time, [this] { rig.keyboard.before_a_press(other.address); });
  }

  KeyboardRig rig;
  std::list<std::optional<TypingOutcome>> outcomes;
  const KeySource page{"10.0.0.1", 1, true};
  const KeySource script{"10.0.0.1", 2};
  const KeySource other{"10.0.0.2"};
  const std::string long_text = std::string(200, 'p');
};

TEST(Keyboard, WhereverThePortFailsTheCountIsRightNoKeyIsSentTwiceAndAllAreReleased) {
  for (size_t report = 1; report <= 20; ++report) {
    KeyboardRig rig;
    rig.run(100ms);
    rig.device.fails_at = rig.reports_tried + (report + 1) / 2;
    rig.device.fails_after_delivery = report % 2 == 0;
    KeyJob job = text_job({}, "aBcd");
    TypingOutcome outcome;
    job.done = [&](const TypingOutcome& reported) { outcome = reported; };
    rig.keyboard.add(job);
    rig.run(500ms);
    EXPECT_EQ(outcome.kind, Outcome::kFailed);
    EXPECT_THAT(rig.text.size() - outcome.sent, testing::AnyOf(0, 1));
    EXPECT_THAT("aBcd", testing::StartsWith(rig.text));
    EXPECT_FALSE(rig.has_keys_down());
  }
}

TEST_F(KeyboardTest, SlowTypingHoldsNoKeyLongEnoughToRepeatAndStopsWithinOneCharacter) {
  KeyJob job = text_job(script, "aBcdef");
  job.sequence.pause = 2s;
  const auto& outcome = add_at(0s, job);
  rig.at(7s, [&] { rig.keyboard.reset([](const TypingOutcome&) {}); });
  rig.run(7100ms);
  EXPECT_EQ(rig.text, "aBcd");
  EXPECT_EQ(outcome.value().sent, 4);
  for (size_t index = 0; index + 1 < rig.reports.size(); ++index) {
    const Duration length = rig.reports[index + 1].first - rig.reports[index].first;
    EXPECT_TRUE(rig.reports[index].second == Report{} || length <= 50ms + rig.device.report_time);
  }
}

TEST_F(KeyboardTest, KeysWaitTenSecondsBehindTheirSendersOwnAndThenTheRestIsDropped) {
  rig.device.report_time = 25ms;
  for (int key = 0; key < 300; ++key) strike_at(1s, script, 'a');
  const auto& enter = strike_at(12s, script, 'z');
  rig.run(20s);
  EXPECT_NEAR(static_cast<double>(rig.text.size()), 200, 6);
  EXPECT_EQ(rig.text.find('z'), std::string::npos);
  EXPECT_THAT(enter.value().cause, HasSubstr("10 s"));
}

TEST_F(KeyboardTest, ALiveChordIsDroppedAfterOneSecondBehindAnyTextWhichGoesOn) {
  Duration time = 0s;
  for (const KeySource& paster : {other, page}) {
    add_at(time, text_job(paster, long_text));
    KeyJob chord{.source = page, .sequence = {{{{key_of('x')}}}}, .is_live = true};
    const auto& outcome = add_at(time + 1s, chord);
    rig.at(time + 2100ms, [&] { EXPECT_EQ(outcome.value().kind, Outcome::kBusy); });
    rig.at(time + 9s, [&] { rig.keyboard.acknowledge(page); });
    time += 10s;
  }
  rig.run(time);
  EXPECT_EQ(rig.text, long_text + long_text);
}

TEST_F(KeyboardTest, OnlyAnAcknowledgementOrFiveQuietSecondsEndAHalt) {
  rig.at(1s, [&] {
    for (const KeySource& source : {page, script}) rig.keyboard.note_loss(source, "a stall");
    rig.keyboard.hang_up(script, false);
  });
  const KeySource reconnected{script.address, 3};
  strike_at(2s, other, 'a');
  for (const Duration time : {5s, 9s, 13s}) strike_at(time, reconnected, 'x');
  strike_at(18100ms, reconnected, 'b');
  const auto& refused = strike_at(30s, page, 'x');
  rig.at(31s, [&] { rig.keyboard.acknowledge(page); });
  strike_at(32s, page, 'c');
  rig.run(33s);
  EXPECT_EQ(rig.text, "abc");
  EXPECT_EQ(refused.value().kind, Outcome::kHalted);
  EXPECT_EQ(refused.value().cause, "a stall");
}

TEST_F(KeyboardTest, AnOutageIsNoQuietEvenIfItSwallowsTheFirstKeys) {
  rig.at(1s, [&] { rig.keyboard.hang_up(script, true); });
  const KeySource reconnected{script.address, 3};
  for (const Duration time : {60s, 64s}) strike_at(time, reconnected, 'x');
  strike_at(69100ms, reconnected, 'a');
  rig.at(70s, [&] { rig.keyboard.hang_up(reconnected, true); });
  strike_at(71s + KeyQueue::kLongestOutage, {script.address, 4}, 'b');
  rig.run(72s + KeyQueue::kLongestOutage);
  EXPECT_EQ(rig.text, "ab");
}

TEST_F(KeyboardTest, AStallWithAKeyHeldIsNoQuiet) {
  add_at(1s, key_job(Kind::kPress, script, kLeftShift));
  strike_at(9s, script, 'x');
  rig.at(10s, [&] { rig.keyboard.acknowledge({script.address}); });
  strike_at(10s, script, 'a');
  rig.run(11s);
  EXPECT_EQ(rig.text, "a");
}

TEST_F(KeyboardTest, AHaltIsToldOnceToEachSocketThatItConcerns) {
  std::map<uint64_t, int> told;
  const auto listen = [&](const KeySource& source) {
    rig.keyboard.listen(source, [&told, source](const std::string&) { ++told[source.connection]; });
  };
  listen(page);
  listen(script);
  listen({other.address, 3});
  strike_at(1100ms, page, 'a');
  strike_at(1100ms, {script.address}, 'b');
  rig.at(1300ms, [&] { rig.device.enumerated_from = Instant(3s); });
  strike_at(4s, page, 'x');
  rig.at(5s, [&] { listen({script.address, 4}); });
  rig.run(6s);
  EXPECT_EQ(told, (std::map<uint64_t, int>{{1, 1}, {2, 1}, {4, 1}}));
}

TEST_F(KeyboardTest, AHeldKeyIsReleasedThoughItsStrokeIsDropped) {
  add_at(1s, key_job(Kind::kPress, other, kLeftShift));
  add_at(1100ms, text_job(script, long_text));
  const auto& stroke = add_at(1200ms, key_job(Kind::kStroke, other, kLeftShift));
  strike_at(10s, other, 'a');
  rig.run(11s);
  EXPECT_EQ(stroke.value().kind, Outcome::kBusy);
  EXPECT_EQ(rig.text, long_text + "a");
  EXPECT_FALSE(rig.has_keys_down());
}

TEST_F(KeyboardTest, AModifierWhoseStrokeHasFailedDoesNotComeBack) {
  rig.run(100ms);
  rig.device.fails_at = rig.reports_tried + 1;
  const auto& stroke = add_at(200ms, key_job(Kind::kStroke, other, kLeftShift));
  strike_at(6s, other, 'a');
  rig.run(7s);
  EXPECT_EQ(stroke.value().kind, Outcome::kFailed);
  EXPECT_EQ(rig.text, "a");
}

TEST_F(KeyboardTest, AReleaseIsTakenWhenTheQueueIsFull) {
  add_at(1s, key_job(Kind::kPress, script, kLeftShift));
  for (int key = 0; key < 4200; ++key) strike_at(1s, script, 'a');
  const auto& release = add_at(1s, key_job(Kind::kRelease, script, kLeftShift));
  rig.run(12s);
  EXPECT_EQ(release.value().kind, Outcome::kDone);
  EXPECT_FALSE(rig.has_keys_down());
}

TEST_F(KeyboardTest, OneClientsShiftChangesNoOthersLettersAndOutlastsThem) {
  add_at(1s, key_job(Kind::kPress, page, kLeftShift));
  strike_at(1100ms, script, 'a');
  strike_at(1200ms, page, 'b');
  add_at(1300ms, text_job(other, "cd"));
  strike_at(1500ms, page, 'e');
  rig.run(2s);
  EXPECT_EQ(rig.text, "aBcdE");
}

TEST_F(KeyboardTest, APressEndsAllTypingButTheTapping) {
  const auto& paste = add_at(0s, text_job(page, long_text));
  const auto& waiting = add_at(500ms, text_job(script, "xx"));
  tap_at(900ms, 3s);
  press_at(1s);
  press_at(2s);
  rig.run(5s);
  EXPECT_EQ(std::ranges::count(rig.text, 'p'), paste.value().sent);
  EXPECT_NEAR(static_cast<double>(paste.value().sent), 42, 2);
  EXPECT_THAT(paste.value().cause, HasSubstr("button"));
  EXPECT_EQ(waiting.value().kind, Outcome::kAbandoned);
  EXPECT_GT(std::ranges::count(rig.text, 't'), 18);
  EXPECT_EQ(rig.text.find('x'), std::string::npos);
}

TEST_F(KeyboardTest, APressEndsARunOfSingleKeysUnlessTheyAreThePressersOwnRequests) {
  for (int key = 0; key < 10; ++key) {
    strike_at(key * 200ms, script, 'a');
    strike_at(key * 200ms, other, 'b');
    strike_at(key * 200ms, {other.address, 3}, 'c');
  }
  press_at(500ms);
  rig.run(3s);
  // The WebSocket's halt is that of its whole address.
  EXPECT_EQ(rig.text, "abcabcabcb");
}

TEST_F(KeyboardTest, WhoeverHasPressedMayTapAtOnce) {
  const KeySource own_page{other.address, 3, true};
  strike_at(0s, own_page, 'a');
  strike_at(900ms, other, 'b');
  press_at(1s);
  strike_at(1100ms, own_page, 'c');
  strike_at(1200ms, other, 'd');
  rig.run(2s);
  EXPECT_EQ(rig.text, "abcd");
}

TEST_F(KeyboardTest, AKeyWaitsFiveSecondsForThePcAndIsThenTakenBack) {
  rig.at(1s, [&] { rig.device.fetches_from = Instant(5900ms); });
  strike_at(1s, script, 'a');
  rig.at(7s, [&] { rig.device.fetches_from = Instant(20s); });
  const auto& late = strike_at(7s, script, 'b');
  rig.run(25s);
  EXPECT_EQ(rig.text, "a");
  EXPECT_EQ(late.value().kind, Outcome::kFailed);
  ASSERT_EQ(rig.keys_taken_back.size(), 1);
  EXPECT_NEAR(to_seconds(rig.keys_taken_back[0]), 12, 0.1);
}

TEST_F(KeyboardTest, ATappedKeyWaitsForAsLongAsTheTappingOrUntilAPress) {
  tap_at(0s, 30s);
  rig.at(1s, [&] { rig.device.fetches_from = Instant(15s); });
  rig.at(16s, [&] { rig.device.fetches_from = Instant(40s); });
  rig.at(20s, [&] { EXPECT_TRUE(rig.keys_taken_back.empty()); });
  press_at(20s);
  rig.run(21s);
  EXPECT_GT(rig.text.size(), 10);
  ASSERT_EQ(rig.keys_taken_back.size(), 1);
  EXPECT_LT(rig.keys_taken_back[0], Instant(20100ms));
}

TEST_F(KeyboardTest, TapsComeAtTheirRateAndAreHeldBackForHalfASecondAtMost) {
  const auto is_reading = [&] { return rig.now() >= Instant(2500ms); };
  rig.keyboard.tap(text_job(other, "t"), 6s, {1s, is_reading});
  rig.run(7s);
  std::vector<double> times;
  for (const auto& [time, report] : rig.reports) {
    if (report != Report{}) times.push_back(to_seconds(time));
  }
  EXPECT_THAT(times, testing::Pointwise(testing::DoubleNear(0.1), {0.0, 1.0, 2.0, 3.5, 5.0}));
}

TEST_F(KeyboardTest, APersonsPasteEndsWhenItsClientFallsSilentButAScriptsDoesNot) {
  const std::string paste(600, 'p');
  const auto& stalled = add_at(0s, text_job(page, paste));
  const auto& waiting = add_at(1s, text_job({"10.0.0.3", 3, true}, "w"));
  for (const Duration time : {2s, 4s}) rig.at(time, [&] { rig.keyboard.hear_from(page); });
  rig.at(7900ms, [&] { EXPECT_FALSE(stalled); });
  rig.run(8100ms);
  EXPECT_THAT(stalled.value().cause, HasSubstr("silent"));
  EXPECT_EQ(rig.text, paste.substr(0, stalled.value().sent));
  EXPECT_EQ(waiting.value().kind, Outcome::kAbandoned);
  const auto& scripted = add_at(9s, text_job(script, paste));
  rig.run(30s);
  EXPECT_EQ(scripted.value().kind, Outcome::kDone);
}

TEST_F(KeyboardTest, AFloodOfAPersonsKeysEndsWhenItsClientFallsSilent) {
  for (int count = 0; count < 400; ++count) strike_at(1s, page, 'k');
  rig.run(12s);
  EXPECT_NEAR(to_seconds(rig.reports.back().first), 5, 0.1);
  EXPECT_FALSE(rig.has_keys_down());
}

TEST_F(KeyboardTest, AnInterruptionCutsNoTextAndTellsWhetherThePcHasFoundTheKeyboardAgain) {
  add_at(0s, text_job(other, long_text));
  rig.at(1s, [&] { EXPECT_THROW(rig.keyboard.interrupt([] { FAIL(); }), Error); });
  rig.run(6s);
  EXPECT_TRUE(rig.keyboard.interrupt([&] { rig.device.enumerated_from = rig.now() + 1s; }));
  strike_at(8s, other, 'a');
  rig.run(9s);
  EXPECT_EQ(rig.text, long_text + "a");
  EXPECT_FALSE(rig.keyboard.interrupt([&] { rig.device.enumerated_from = Instant(20s); }));
  rig.run(19s);
  EXPECT_TRUE(rig.keyboard.state().awaits_a_reset);
  rig.run(22s);
  EXPECT_FALSE(rig.keyboard.state().awaits_a_reset);
}

TEST_F(KeyboardTest, ATextWithAKeyThatTheDeviceLacksIsRefusedWhole) {
  rig.device.highest_key = key_of('y');
  const auto& outcome = add_at(0s, text_job(other, "abz"));
  add_at(1s, text_job(other, "c"));
  rig.run(2s);
  EXPECT_EQ(outcome.value().kind, Outcome::kUntypeable);
  EXPECT_EQ(rig.text, "c");
}

TEST_F(KeyboardTest, AToggleOfCapsLockThatDoesNotShowIsUndoneAndNoTextIsTyped) {
  rig.device.stuck_light = rig.device.caps_lock = true;
  const auto& outcome = add_at(0s, text_job(script, "ab"));
  rig.run(3s);
  EXPECT_EQ(outcome.value().kind, Outcome::kFailed);
  EXPECT_EQ(rig.text, "");
  EXPECT_TRUE(rig.device.caps_lock);
}

TEST(Keyboard, AfterARestartTheLightIsBelievedOnlyIfItReacts) {
  for (const bool is_stale : {true, false}) {
    KeyboardRig rig;
    rig.device.caps_lock = true;
    rig.run(2s);
    EXPECT_TRUE(rig.keyboard.state().leds.caps);
    rig.device.enumerated_from = Instant(4s);
    rig.device.caps_lock = !is_stale;
    if (is_stale) rig.device.stuck_light = true;
    rig.run(6s);
    EXPECT_FALSE(rig.keyboard.state().leds.caps);
    rig.keyboard.add(text_job({}, "aB"));
    rig.run(9s);
    EXPECT_EQ(rig.text, "aB");
    EXPECT_EQ(rig.device.caps_lock, !is_stale);
  }
}

TEST_F(KeyboardTest, AnExceptionOfAnyKindLeavesNoKeyDown) {
  rig.run(100ms);
  rig.device = {.fails_at = rig.reports_tried + 1, .fails_after_delivery = true, .has_a_bug = true};
  rig.keyboard.add(text_job(script, "a"));
  EXPECT_THROW(rig.keyboard.serve(), std::logic_error);
  EXPECT_EQ(rig.text, "a");
  EXPECT_FALSE(rig.has_keys_down());
}

}  // namespace
}  // namespace vgac::test
