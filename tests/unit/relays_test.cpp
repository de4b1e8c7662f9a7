#include <gmock/gmock.h>

#include "libvgac/driver/driver.hpp"
#include "tests/support/rig.hpp"
#include "tests/support/scratch.hpp"

namespace vgac::test {
namespace {

using Outcome = PressReport::Outcome;
using Refusal = Relays::Refusal;

/// The one press that the board saw, in milliseconds.
double held(const Rig& rig) {
  EXPECT_EQ(rig.relay_edges.size(), 2U);
  return rig.relay_edges.size() < 2 ? -1 : to_milliseconds(rig.relay_edges[1].time - rig.relay_edges[0].time);
}

TEST(Relays, APressLastsItsTimeWithOrWithoutAPicture) {
  for (const Duration picture_from : {0s, 100s}) {
    for (const Duration length : {200ms, 5500ms}) {
      Rig rig(scene(screen("linux-shell"), {}, picture_from));
      rig.at(2s, [&] { EXPECT_EQ(rig.driver.relays().press(1, length).refusal, Refusal::kNone); });
      rig.at(2100ms, [&] { EXPECT_EQ(rig.driver.relays().press(0, length).refusal, Refusal::kBusy); });
      rig.run(8s);
      EXPECT_NEAR(held(rig), to_milliseconds(length), 1);
      EXPECT_EQ(rig.relay_edges.at(0).relay, 1);
      EXPECT_EQ(rig.presses.at(0).outcome, Outcome::kDone);
    }
  }
}

TEST(Relays, VideoGoesOnDuringAPress) {
  const Image after = screen("grub-text-menu");
  Rig rig({scene(screen("linux-shell")), scene(after, {}, 3s)});
  rig.at(2s, [&] { rig.driver.relays().press(0, 5500ms); });
  rig.at(6s, [&] { EXPECT_EQ(wrong_pixels(rig.picture(), after), 0); });
  rig.run(8s);
}

TEST(Relays, NoFaultRepeatsAClickOrStretchesItTowardsAForcedOff) {
  for (const char* kind : {"stall", "timeout", "swallow", "bad-tag", "bad-status", "phase-error", "babble",
                           "short", "reboot", "unplug", "no-signal"}) {
    for (const Duration after : {0ms, 5ms, 60ms, 160ms, 195ms}) {
      Rig rig(scene(screen("linux-shell")));
      rig.at(1500ms, [&] {
        sim::Fault fault = sim::Fault::parse(kind + std::string("@0"));
        fault.start = rig.clock.now() + after;
        rig.simulator.inject(fault);
        rig.driver.relays().press(0, 200ms);
      });
      rig.run(3s);
      EXPECT_FALSE(rig.simulator.processor().relay_closed(0));
      ASSERT_EQ(rig.presses.size(), 1U) << kind;
      if (rig.relay_edges.empty()) {
        EXPECT_EQ(rig.presses[0].outcome, Outcome::kCutShort) << kind;
        continue;
      }
      EXPECT_LT(held(rig), 450) << kind;
      EXPECT_EQ(rig.presses[0].outcome == Outcome::kOverran, held(rig) > 250) << kind << " " << held(rig);
    }
  }
}

TEST(Relays, ALongOutageEndsInReleaseAndIsReported) {
  Rig rig(scene(screen("linux-shell")));
  rig.inject("timeout@2.1+3");
  rig.at(2s, [&] { rig.driver.relays().press(0, 200ms); });
  rig.run(8s);
  EXPECT_LT(held(rig), 3100 + 250);
  EXPECT_EQ(rig.presses.at(0).outcome, Outcome::kOverran);
  EXPECT_EQ(rig.driver.relays().state().overruns, 1U);
}

TEST(Relays, OpenOnStopOnLettingGoAndAtTheStart) {
  for (const bool by_stop : {false, true}) {
    Rig rig(scene(screen("linux-shell")));
    uint64_t id = 0;
    rig.at(1s, [&] { id = rig.driver.relays().press(0, 30s).id; });
    rig.at(2s, [&] { by_stop ? rig.driver.stop() : rig.driver.relays().let_go(id); });
    rig.run(4s);
    EXPECT_NEAR(held(rig), 1000, 40);
  }
  Rig rig(scene(screen("linux-shell")));
  Link(rig.simulator.open({}), rig.clock).board().set_relay(1, true);
  EXPECT_THAT(Link(rig.simulator.open({}), rig.clock).board().relay_states(),
              testing::ElementsAre(false, true));
  rig.run(1s);
  EXPECT_LT(held(rig), 50);
}

TEST(Relays, APressThatIsLetGoOrUnwantedBeforeItBeginsNeverCloses) {
  Rig rig(scene(screen("linux-shell")));
  Relays& relays = rig.driver.relays();
  rig.at(1s, [&] { relays.let_go(relays.press(0, 30s).id); });
  rig.at(2s, [&] { relays.press(0, 30s, [](bool) { return false; }); });
  rig.run(3s);
  EXPECT_TRUE(rig.relay_edges.empty());
  ASSERT_EQ(rig.presses.size(), 2U);
  EXPECT_EQ(rig.presses[1].outcome, Outcome::kCutShort);
}

TEST(Relays, ABusThatCannotBeReadDoesNotPassForAnOpenRelay) {
  struct BlindBus final : usb::Bus {
    explicit BlindBus(Rig& parts) : rig(parts) {}
    std::vector<usb::DeviceInfo> devices() override {
      if (rig.clock.now() > Instant(2s) && rig.clock.now() < Instant(6s))
        throw usb::OpenError("too many open files");
      return rig.simulator.devices();
    }
    std::unique_ptr<usb::Port> open(const usb::DeviceInfo& device) override {
      return rig.simulator.open(device);
    }
    Rig& rig;
  };
  Rig rig(scene(screen("linux-shell")));
  rig.inject("timeout@2.1+2");
  BlindBus bus(rig);
  Driver driver(bus, rig.clock, {}, rig);
  rig.at(2s, [&] { driver.relays().press(0, 200ms); });
  rig.at(5900ms, [&] { EXPECT_EQ(driver.relays().state().busy, 0); });
  driver.run(Instant(8s));
  EXPECT_NEAR(held(rig), 4000, 100);
  EXPECT_NEAR(to_seconds(rig.presses.at(0).held), 4, 0.1);
  EXPECT_EQ(rig.presses.at(0).outcome, Outcome::kOverran);
}

TEST(Relays, NoProfileIsWrittenWhileOneIsClosed) {
  const Scratch folder;
  std::function<bool()> is_closed;
  int writes = 0;
  const auto write = [&](const std::function<void()>& job) {
    EXPECT_FALSE(is_closed());
    ++writes;
    job();
  };
  Rig rig(scene(screen("linux-boot-log")), {}, {.state_dir = folder.path(), .run_disk_job = write});
  is_closed = [&] { return rig.simulator.processor().relay_closed(0); };
  rig.at(300ms, [&] { rig.driver.relays().press(0, 2s); });
  rig.run(5s);
  EXPECT_GT(writes, 1);
}

TEST(Relays, AnExceptionOfAnyKindOpensThemOnItsWayOut) {
  Rig rig(scene(screen("linux-shell")));
  rig.at(2s, [&] { rig.driver.relays().press(0, 5500ms); });
  rig.at(3s, [] { throw 1; });
  EXPECT_THROW(rig.run(8s), int);
  EXPECT_NEAR(held(rig), 1000, 100);
}

TEST(Relays, ABoardWithoutThemOrNoBoardSaysSo) {
  Rig rig(scene(screen("linux-shell")), "relays=no");
  rig.inject("unplug@2");
  rig.at(1s, [&] { EXPECT_EQ(rig.driver.relays().press(0, 200ms).refusal, Refusal::kNoRelays); });
  rig.at(2500ms, [&] { EXPECT_EQ(rig.driver.relays().press(0, 200ms).refusal, Refusal::kNoBoard); });
  rig.run(4s);
  EXPECT_TRUE(rig.presses.empty());
}

}  // namespace
}  // namespace vgac::test
