// The habits of the usual USB stacks: that the simulator has them, and that the driver does not mind.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <set>

#include "host/board_report.hpp"
#include "libvgac/signal/line_numbering.hpp"
#include "tests/support/bench.hpp"

namespace vgac::test {
namespace {

using testing::HasSubstr;

TEST(Habits, AnEarlyStallLosesTheLastPacketOfShortDataOnly) {
  Bench bench("short=stall-early");
  std::set<size_t> sizes;
  for (int reading = 0; reading < 20; ++reading) {
    sizes.insert(bench.board.read_buffer(100, 256).size());
    EXPECT_EQ(bench.board.last_exchange().residue, 156U);
    EXPECT_EQ(bench.board.read_buffer(100, 100).size(), 100U);
  }
  EXPECT_EQ(sizes, (std::set<size_t>{64, 100}));
}

TEST(Habits, AFilledReplyEndsInStaleBytesWithNoResidue) {
  Bench bench("short=fill");
  bench.board.write_buffer(Bytes(200, 7));
  bench.board.read_buffer(200, 200);
  bench.board.write_buffer(Bytes(10, 9));
  const Bytes reply = copy(bench.board.read_buffer(10, 150));
  EXPECT_EQ(std::pair(std::ranges::count(reply, 9), std::ranges::count(reply, 7)), std::pair(10L, 140L));
}

TEST(Habits, ResiduesSenseAndTooLittleAreAsTheStacksHaveThem) {
  Bench bench("residue=bogus sense=fixed too-little=phase-error");
  EXPECT_EQ(bench.board.inquiry().product, "vgaC");
  EXPECT_NE(bench.link.transcript().exchanges().back().residue, 0U);
  EXPECT_EQ(bench.board.read_buffer(300, 300).size(), 300U);
  EXPECT_EQ(bench.board.request_sense().code, 0x30);
  EXPECT_THROW(bench.board.read_buffer(300, 299), usb::TransportError);
  EXPECT_EQ(bench.link.transcript().exchanges().back().code, 2);
}

TEST(Habits, AReplyCanHaveTheSizeOfTheCommandThatFetchesIt) {
  Bench bench("reply-size=current");
  bench.capture({1000, 50, 2, 100}, Buffering::kDouble);
  EXPECT_EQ(bench.capture({1000, 9, 3, 100}, Buffering::kDouble).size(), 30U);
}

TEST(Habits, PatienceLineNumbersAndHostFramesShow) {
  Bench patient("patience=140 line-offset=2 max-line=total host-frame=1000");
  const Instant asked = patient.clock.now();
  EXPECT_EQ(patient.capture({0, 8, 1, 600})[0], 0xaa);
  EXPECT_NEAR(to_milliseconds(patient.clock.now() - asked), 141, 1.1);
  EXPECT_EQ(patient.clock.now().time_since_epoch() % 1ms, 0s);
  EXPECT_EQ(patient.board.get_info().max_line, 525);
  EXPECT_EQ(patient.capture({1000, 1, 2, 34}), (Bytes{0xff, 0x80, 0xff, 0x86}));
}

class EveryHabit : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(
    Habits, EveryHabit,
    testing::Values("short=stall-early", "short=fill", "short=fill endian=little", "residue=bogus",
                    "residue=bogus short=pad endian=little", "sense=fixed", "too-little=phase-error",
                    "reply-size=current", "info-prefix=1", "info-prefix=32", "arm=late", "patience=3000",
                    "relay-base=1", "line-offset=2", "line-offset=-2", "line-offset=-1 line-origin=leading",
                    "max-line=total", "max-line=total line-offset=1", "host-frame=125", "host-frame=1000",
                    "link=250000", "short=stall-early too-little=phase-error serial=shared counts=n-1",
                    "sense=fixed unknown=status short=bare",
                    "short=stall-early residue=bogus sense=fixed too-little=phase-error info-prefix=7 "
                    "arm=late patience=3000 "
                    "relay-base=1 line-offset=-2 max-line=total host-frame=1000 endian=little counts=n-1 "
                    "line-origin=leading",
                    "short=fill reply-size=current too-little=phase-error info-prefix=20 patience=900 "
                    "line-offset=1 clock=100"));

TEST_P(EveryHabit, GivesTheSamePictureThroughAChangeOfModeAndClosesNoRelay) {
  // The margins are black, so only the board's line numbers can say where these pictures begin.
  const Image first = screen("grub-text-menu");
  const Image second = screen("grub-gfx-menu");
  Rig rig({scene(first), scene(second, {}, 8s)}, GetParam());
  rig.at(7900ms, [&] { EXPECT_EQ(wrong_pixels(rig.picture(), first), 0); });
  rig.run(17s);
  EXPECT_EQ(wrong_pixels(rig.picture(), second), 0);
  EXPECT_TRUE(rig.relay_edges.empty());
  EXPECT_EQ(rig.status.usb_recoveries, 0U);
  EXPECT_LT(rig.longest_silence, 1s);
  EXPECT_EQ(rig.status.detail.find("plain captures") != std::string::npos,
            variant(GetParam()).reply_has_current_size);
}

TEST_P(EveryHabit, APressThatEndsTheSignalLastsItsTime) {
  for (const char* loss : {"no-signal@2.01", "no-signal@2.1", "no-signal@2.13"}) {
    Rig rig(scene(screen("linux-shell")), GetParam());
    rig.inject(loss);
    rig.at(1950ms, [&] { rig.driver.relays().press(0, 250ms); });
    rig.run(3s);
    ASSERT_EQ(rig.relay_edges.size(), 2U);
    EXPECT_EQ(rig.relay_edges[0].relay, 0);
    EXPECT_NEAR(to_milliseconds(rig.relay_edges[1].time - rig.relay_edges[0].time), 250, 5) << loss;
  }
}

TEST(Habits, APictureWhoseLastRowComesAfterTheWrapOfTheCountIsWhole) {
  const sim::Scene shown = scene(framed(screen("grub-gfx-menu")), "640x480@75");
  Rig rig(shown, "line-origin=leading line-offset=2");
  rig.run(5s);
  EXPECT_EQ(wrong_pixels(rig.picture(), shown.picture), 0);
}

TEST(Habits, TheProbesFindHowThePipelineWorks) {
  for (const auto& [board, late] : {std::pair{"", false},
                                    {"copy=1", false},
                                    {"host-frame=1000", false},
                                    {"arm=late", true},
                                    {"arm=late copy=1 link=400000", true}}) {
    Rig rig(scene(screen("linux-shell")), board);
    std::optional<bool> found;
    rig.at(2s,
           [&] { rig.driver.post([&](Connection* connection) { found = connection->speed.arms_late; }); });
    rig.run(3s);
    EXPECT_EQ(found, late) << board;
  }
}

TEST(Habits, ARelayBaseThatNoRefusalShowsIsASetting) {
  for (const std::optional<int> base : {std::optional<int>(), std::optional(1)}) {
    Rig rig(scene(screen("linux-shell")), "relay-base=1 bad-relay=ignored", {.relay_base = base});
    rig.at(1s, [&] { rig.driver.relays().press(0, 200ms); });
    rig.run(2s);
    EXPECT_EQ(rig.relay_edges.size(), base ? 2U : 0U);
    EXPECT_EQ(rig.presses.at(0).unconfirmed, !base);
  }
}

TEST(Habits, ABoardWithoutRelaysIsKnownForOneThoughItsSenseSaysNothing) {
  Bench bench("sense=fixed unknown=status relays=no");
  EXPECT_FALSE(release_relays(bench.link));
}

TEST(Habits, NotReadyUnderAnotherNameNeedsTheUsersWord) {
  for (const bool vouched_for : {false, true}) {
    Rig rig(scene(screen("linux-shell")), "identity=other sense=fixed",
            {.choose_board = [](const auto& devices) { return devices.at(0); }, .vouched_for = vouched_for});
    rig.run(2s);
    EXPECT_EQ(rig.status.state, vouched_for ? State::kCapturing : State::kNoDevice);
    EXPECT_EQ(rig.status.detail.find("--force") == std::string::npos, vouched_for);
  }
}

TEST(Habits, FailedProbesLeaveTheirRawExchanges) {
  Rig rig(scene(screen("linux-shell")), "arm-buffer=64");
  rig.run(1s);
  const auto failed = rig.driver.failed_probe().value_or(DriverCore::FailedProbe{});
  const nlohmann::json report = host::failure_report(failed.device, failed.cause, failed.exchanges);
  EXPECT_EQ(report["exchanges"].front()["command"], "12 00 00 00 24 00");
  EXPECT_THAT(report["exchanges"].back()["data"].get<std::string>(), testing::EndsWith("20 00 00 40"));
  EXPECT_THAT(report["error"].get<std::string>(), HasSubstr("no usable capture buffer"));
}

TEST(LineNumbering, FindsAnyPulseAndACountThatRunsFromOne) {
  for (const auto& [pulse, lowest] : {std::pair{Range{-2, 0}, 0}, {{1, 7}, 0}, {{-5, -1}, 0}, {{-1, 1}, 1}}) {
    LineNumbering numbering(524 + lowest, {-2, 0}, false);
    for (int round = 0; round < 8; ++round) {
      for (int line = -10; line < 10; ++line)
        numbering.add({.vsync = {.level = pulse.contains(line)},
                       .current_line = line < lowest ? line + 525 : line,
                       .max_line = 524 + lowest});
    }
    EXPECT_EQ(numbering.pulse(), pulse);
    EXPECT_EQ(numbering.has_gap(), lowest == 1);
    EXPECT_FALSE(numbering.line_to_read(true));
  }
}

}  // namespace
}  // namespace vgac::test
