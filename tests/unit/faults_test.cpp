#include <gmock/gmock.h>

#include "libvgac/board/profile_file.hpp"
#include "libvgac/driver/driver.hpp"
#include "libvgac/signal/modes.hpp"
#include "libvgac/usb/forwarding_port.hpp"
#include "tests/support/campaign.hpp"
#include "tests/support/rig.hpp"
#include "tests/support/scratch.hpp"

namespace vgac::test {
namespace {

using testing::ElementsAre;
using testing::Key;

class EveryFault : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Faults, EveryFault,
                         testing::Values("unplug", "reboot", "stall", "timeout", "short", "babble", "bad-tag",
                                         "bad-status", "phase-error", "overflow", "garbage", "no-signal",
                                         "no-vsync", "sync-glitch", "sync-dropout", "swallow"));

TEST_P(EveryFault, ShowsNoWrongPixelAndThePictureGoesOn) {
  const Image before = screen("text-attributes");
  Image after = before;
  after.fill(300, 200, 9, 16, 0x55ffff);
  const sim::Fault fault = sim::Fault::parse(GetParam() + std::string("@5"));
  Rig rig({scene(before), scene(after, {}, 5s + fault.length)});
  rig.simulator.inject(fault);
  rig.after_frame = [&](Instant now) {
    EXPECT_TRUE(now < Instant(4s) || wrong_pixels(rig.picture(), before) <= 9 * 16 * 3);
  };
  // A board that was unplugged is calibrated anew, and the picture waits for that.
  rig.run(7s + fault.length + (fault.kind == sim::FaultKind::kUnplug ? 1s : 0s));
  EXPECT_EQ(wrong_pixels(rig.picture(), after), 0);
  EXPECT_EQ(rig.status.state, State::kCapturing);
  EXPECT_EQ(rig.status.calibrations, fault.length > 0s ? 2U : 1U);
  // A stale picture is not passed off as live.
  const auto is_down = [](const auto& state) {
    return state.first < State::kCalibrating && state.second >= Instant(5s) && state.second < Instant(5700ms);
  };
  EXPECT_EQ(std::ranges::any_of(rig.states, is_down), fault.length > 0s);
}

TEST_P(EveryFault, DoesNoHarmAtAnyMomentOfTheStart) {
  const Image source = screen("grub-text-menu");
  for (const int milliseconds : {0, 7, 9, 12, 14, 17, 21, 33, 44, 58, 130, 370, 450, 540}) {
    Rig rig(scene(source));
    const sim::Fault fault = sim::Fault::parse(GetParam() + ("@" + std::to_string(milliseconds / 1e3)));
    rig.simulator.inject(fault);
    rig.run(2s + fault.length + fault.start.time_since_epoch());
    EXPECT_EQ(wrong_pixels(rig.picture(), source), 0) << milliseconds;
    EXPECT_TRUE(rig.status.board && rig.status.board->profile.has_relays) << milliseconds;
  }
}

TEST(Faults, AChangeOfModeInMidProbeDoesNotLoseTheDirectionOfBias) {
  for (Duration time = 400ms; time < 1s; time += 40ms) {
    Rig rig({scene(screen("linux-fb-640x480")), scene(screen("linux-shell"), {}, time)}, "bias=falling");
    rig.run(4s);
    EXPECT_EQ(rig.status.board.value_or(BoardStatus{}).profile.bias.direction, BiasDirection::kFalling)
        << time / 1ms;
  }
}

TEST(Faults, AMinuteOfFailureIsRetriedSlowlyAndLoggedBriefly) {
  const Image source = screen("linux-shell");
  for (const char* fault : {"stall@2+60", "timeout@2+60", "garbage@2+60"}) {
    Rig rig(scene(source));
    rig.inject(fault);
    rig.at(30s, [&] { EXPECT_NE(rig.status.state, State::kCapturing) << fault; });
    rig.run(64s);
    EXPECT_LE(rig.messages.size(), 10U) << fault;
    EXPECT_LE(rig.status.usb_recoveries, 100U) << fault;
    EXPECT_LT(rig.longest_silence, 1s) << fault;
    EXPECT_EQ(rig.status.state, State::kCapturing) << fault;
    EXPECT_EQ(wrong_pixels(rig.picture(), source), 0);
  }
}

TEST(Faults, TenMinutesWithoutSyncAreNoFailure) {
  const Image source = screen("linux-fb-640x480");
  Rig rig(scene(source, {}, 600s));
  rig.run(605s);
  EXPECT_THAT(rig.states,
              ElementsAre(Key(State::kNoSignal), Key(State::kCalibrating), Key(State::kCapturing)));
  EXPECT_EQ(rig.status.usb_recoveries, 0U);
  EXPECT_LT(rig.longest_silence, 1s);
  EXPECT_EQ(wrong_pixels(rig.picture(), source), 0);
}

TEST(Faults, OnePollInTwentyWithoutSyncChangesNothing) {
  Rig rig(scene(screen("linux-shell")));
  for (int second = 2; second < 30; second += 3) rig.inject("sync-dropout@" + std::to_string(second));
  rig.run(30s);
  EXPECT_THAT(rig.states, ElementsAre(Key(State::kCalibrating), Key(State::kCapturing)));
}

TEST(Faults, AWobblingLineCountAndAFramePeriodOfZeroGiveOneDecision) {
  SyncMeter meter;
  for (int reading = 0; reading < 20; ++reading) {
    meter.add({.v_period = 0, .h_period = 299 + reading % 2, .max_line = 524 + reading % 2});
    if (reading < 5) continue;
    const Sync sync = meter.steady().value_or(Sync{});
    EXPECT_NEAR(sync.refresh_rate(), 61.6, 0.3);
    EXPECT_EQ(candidates_for(sync, {}).at(0).timing.name, "640x480@60");
  }
}

TEST(Faults, AfterASuspendTheScreenIsLookedAtAnew) {
  const Image after = screen("grub-text-menu");
  Rig rig({scene(screen("linux-shell")), scene(after, {}, 1h)});
  rig.at(3s, [&] { rig.clock.sleep_for(8h); });
  rig.run(8h + 5s);
  EXPECT_EQ(wrong_pixels(rig.picture(), after), 0);
}

/// As with libusb, a transfer may turn out to have completed just as it is cancelled. A stop comes with that.
struct RacingBus final : usb::Bus {
  struct Port final : usb::ForwardingPort {
    Port(RacingBus& owner, std::unique_ptr<usb::Port> port) : ForwardingPort(std::move(port)), bus(owner) {}
    usb::TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
      bus.late_submissions += bus.stopped ? 1 : 0;
      return ForwardingPort::submit(endpoint, buffer);
    }
    usb::Completion cancel(usb::TransferId transfer) override {
      usb::Completion completion = ForwardingPort::cancel(transfer);
      completion.outcome = usb::Outcome::kDone;
      bus.stopped |= completion.time >= bus.stop_from;
      if (bus.stopped) bus.driver.stop();
      return completion;
    }
    RacingBus& bus;
  };

  RacingBus(Rig& parts, Instant stop) : rig(parts), stop_from(stop) {}
  std::vector<usb::DeviceInfo> devices() override { return rig.simulator.devices(); }
  std::unique_ptr<usb::Port> open(const usb::DeviceInfo& device) override {
    return std::make_unique<Port>(*this, rig.simulator.open(device));
  }

  Rig& rig;
  Instant stop_from;
  Driver driver{*this, rig.clock, {}, rig};
  bool stopped = false;
  int late_submissions = 0;
};

TEST(Faults, AStopOnAHungBoardIsPromptAndSubmitsNothingMore) {
  for (const char* fault : {"timeout@2", "swallow@2"}) {
    Rig rig(scene(screen("linux-shell")));
    rig.inject(fault);
    RacingBus bus(rig, Instant(2s));
    bus.driver.run(Instant(60s));
    EXPECT_TRUE(bus.stopped) << fault;
    EXPECT_EQ(bus.late_submissions, 0) << fault;
    EXPECT_LT(rig.clock.now(), Instant(2600ms)) << fault;
  }
}

TEST(Profiles, AreKeptAndMeasuredAgainIfDamagedOrStale) {
  const Scratch folder;
  const auto path = folder.write("port-1-1.json", "{\"format\": 1, \"fpga");
  const Image source = screen("linux-boot-log");
  for (const auto& [board, leading, direction] :
       {std::tuple{"line-origin=leading bias=falling", true, BiasDirection::kFalling},
        {"counts=n-1", false, BiasDirection::kRising},
        {"endian=little settle=12", false, BiasDirection::kRising}}) {
    Rig rig(scene(source), board, {.state_dir = folder.path()});
    rig.run(5s);
    EXPECT_EQ(wrong_pixels(rig.picture(), source, Match::kReadable), 0) << board;
    const BoardProfile stored = profile_from_json(read_attribute(path)).value_or(BoardProfile{});
    EXPECT_EQ(stored.lines_from_leading_edge, leading);
    EXPECT_EQ(stored.bias.direction, direction);
    EXPECT_GE(stored.settle.value_or(1s), variant(board).settle);
  }
}

class Campaign : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Faults, Campaign,
                         testing::Values(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 62, 87, 153, 251, 747, 789,
                                         954, 1500, 3116));

TEST_P(Campaign, ARandomBadDayEndsWell) { EXPECT_EQ(run_bad_day(GetParam()), ""); }

}  // namespace
}  // namespace vgac::test
