// The simulated board against the specification and the board model, and the driver's commands against it.
#include <gmock/gmock.h>

#include "libvgac/board/firmware.hpp"
#include "tests/support/bench.hpp"

namespace vgac::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Window kInsidePicture{.delay = 1000, .dots = 3, .lines = 1, .first_line = 100};

TEST(Board, RegistersDescribeTheSignalOnBothBuilds) {
  for (const auto& [assignments, units, bytes] :
       {std::tuple{"clock=126", 307.97, 8192}, {"clock=100 buffer=24k", 317.7, 24576}}) {
    Bench bench(assignments);
    const Registers registers = bench.board.get_info();
    EXPECT_NEAR(registers.h_period, units, 1);
    EXPECT_NEAR(registers.v_period, 166.8, 1);
    EXPECT_EQ(registers.max_line, 524);
    EXPECT_TRUE(registers.hsync.negative && registers.vsync.negative);
    EXPECT_EQ(registers.capture_buffer_bytes, bytes);
    EXPECT_EQ(registers.options.encode(), 0x20);
    EXPECT_EQ(bench.board.inquiry().product, "vgaC");
    bench.board.test_unit_ready();
  }
}

TEST(Board, AllEightPackingsHaveTheSpecifiedBytes) {
  // Brown lights green and red, but not blue.
  const std::vector<Bytes> expected = {{0xff, 0x86, 0x86, 0x86},
                                       {0xff, 0xe6, 0xef},
                                       {0xff, 0xe0},
                                       {0xff, 0xe0},
                                       {0xff, 0},
                                       {0xff, 0xe0},
                                       {0xff, 0},
                                       {0xff, 0}};
  Bench bench;
  for (uint8_t packing = 0; packing < 8; ++packing) {
    bench.board.set_options({2, static_cast<Packing>(packing)});
    EXPECT_EQ(bench.capture(kInsidePicture), expected[packing]) << int{packing};
  }
}

TEST(Board, EachRateSpansTheLineWithItsOwnNumberOfSamples) {
  for (const auto& [assignments, first_divider, megahertz] :
       {std::tuple{"clock=126", 2, 126.0}, {"clock=100", 1, 100.0}}) {
    Image picture(640, 480);
    picture.fill(0, 0, 300, 480, 0x0000ff);
    Bench bench(assignments, picture);
    for (uint8_t rate = 0; rate < 4; ++rate) {
      bench.board.set_options({rate, Packing::kOnePerByte});
      const Bytes line = bench.capture({0, 2000 / (first_divider + rate), 1, 33});
      EXPECT_NEAR(static_cast<double>(std::ranges::count(line, 0x81)),
                  300 / 25.1775 * megahertz / (first_divider + rate), 1.3);
    }
  }
}

TEST(Board, BiasMovesTheThresholdAndNoiseBlursIt) {
  Bench bench({}, Image(640, 480, 0x000070));
  const auto lit_at = [&](uint8_t bias) {
    bench.board.set_bias(bias);
    bench.clock.sleep_for(2ms);
    return std::ranges::count(bench.capture({400, 600, 1, 100}), 0x81);
  };
  EXPECT_EQ(lit_at(96), 600);
  EXPECT_NEAR(static_cast<double>(lit_at(100)), 300, 50);
  EXPECT_EQ(lit_at(104), 0);
}

TEST(Board, JitterThrowsASampleToEitherSideOfAnEdge) {
  Bench bench;
  // The picture starts 240.8 ticks after HSYNC, so a sample due at tick 240 is lit in a share of the lines.
  const Bytes column = bench.capture({240, 1, 400, 40});
  EXPECT_NEAR(static_cast<double>(std::ranges::count(column, 0x80)), 400 * 0.68, 20);
}

TEST(Board, AnswersInAllFourKinds) {
  Bench bench;
  EXPECT_THAT(bench.capture(kInsidePicture, Buffering::kDouble), ElementsAre(0x00));
  EXPECT_EQ(bench.capture({0, 900, 10, 0}, Buffering::kDouble).size(), 4U);
  EXPECT_THAT(bench.capture({0, 8, 1, 600}, Buffering::kDouble), ElementsAre(0xee));
  const Instant asked = bench.clock.now();
  const Bytes failure = bench.capture(kInsidePicture, Buffering::kDouble);
  EXPECT_NEAR(to_milliseconds(bench.clock.now() - asked), 100, 1);
  EXPECT_EQ(CaptureReply(failure, {}, Packing::kOr).registers().value_or(Registers{}).max_line, 524);
}

TEST(Board, TheLinkTakesItsTime) {
  for (const auto& [assignments, milliseconds] : {std::pair{"", 9.0}, {"link=400000 command=4", 24.0}}) {
    Bench bench(assignments);
    const Instant start = bench.clock.now();
    bench.board.read_buffer(8000, 8000);
    EXPECT_NEAR(to_milliseconds(bench.clock.now() - start), milliseconds, 0.001);
  }
}

TEST(Board, AChangeOfSettingsSpoilsARunningCapture) {
  Bench bench;
  bench.board.capture({1000, 8, 480, 33}, Buffering::kDouble, 0);
  while (bench.board.get_info().current_line > 30) {
  }
  bench.clock.sleep_for(5ms);
  bench.board.set_bias(0);
  const Bytes spoilt = bench.capture(kInsidePicture, Buffering::kDouble);
  EXPECT_EQ(spoilt[1], 0x86);
  EXPECT_LT(std::ranges::count(spoilt, 0x86), 480 * 8 * 3 / 4);
}

TEST(CaptureReply, ADataByteOf0xFFIsNoHeader) {
  const Window window{0, 16, 2, 0};
  const Bytes bytes = {0xff, 0xff, 0xff, 0xff, 0x01, 0xff};
  const CaptureReply reply(bytes, window, Packing::kOr);
  ASSERT_EQ(reply.kind(), ReplyKind::kData);
  EXPECT_THAT(copy(reply.line(1)), ElementsAre(0x01, 0xff));
  EXPECT_EQ(CaptureReply(Bytes{0xff, 0xff, 0xff, 0x01, 0xff, 0xff}, window, Packing::kOr).kind(),
            ReplyKind::kCorrupt);
  EXPECT_EQ(CaptureReply(Bytes{0xff, 0x88}, {0, 1, 1, 0}, Packing::kOnePerByte).kind(), ReplyKind::kCorrupt);
}

TEST(Transport, ShortDataAndUnknownCommandsComeOutAlikeInEveryStyle) {
  using usb::ShortEnding;
  for (const auto& [style, ending] : {std::pair{"short=residue", ShortEnding::kShortPacket},
                                      {"short=stall unknown=status", ShortEnding::kStall},
                                      {"short=pad", ShortEnding::kPadding},
                                      {"short=bare unknown=status", ShortEnding::kStatusFollows}}) {
    Bench bench(style);
    for (const uint16_t length : {0, 1, 13, 63, 64, 77, 128})
      EXPECT_EQ(bench.board.read_buffer(length, 256).size(), length) << style;
    EXPECT_EQ(probe_commands(bench.link, true).short_ending, ending);
    EXPECT_FALSE(bench.board.read_capacity());
    const Sense sense = bench.board.request_sense();
    EXPECT_EQ(std::pair(sense.key, sense.code), (std::pair<uint8_t, uint8_t>(5, 0x20)));
    EXPECT_EQ(bench.link.recoveries(), 0U);
  }
}

TEST(Transport, AnInvalidBlockStallsBothPipesUntilResetRecovery) {
  Bench bench;
  Bytes nonsense(31);
  bench.link.port().wait(bench.link.port().submit(0x02, nonsense), Instant::max());
  bench.link.port().clear_halt(0x02);
  EXPECT_THROW(bench.board.get_info(), usb::TransportError);
  EXPECT_EQ(bench.link.get_info().max_line, 524);
}

TEST(Transport, ABoardLeftInMidTransferWorksAfterOpening) {
  sim::VirtualClock clock;
  sim::Simulator simulator(clock, sim::scripted_source({scene(Image(640, 480))}));
  Bytes read_4k = {'U', 'S', 'B', 'C', 9, 0, 0, 0, 0, 0x10, 0, 0, 0x80, 0, 10, 0xc4, 0, 0, 0, 0x10};
  read_4k.resize(31);
  {
    const auto port = simulator.open({});
    port->wait(port->submit(0x02, read_4k), Instant::max());
    clock.sleep_for(10ms);
  }
  Link link(simulator.open({}), clock);
  EXPECT_EQ(link.board().get_info().max_line, 524);
}

TEST(Probes, FindEveryDialect) {
  for (const bool little : {false, true}) {
    for (const bool from_zero : {false, true}) {
      Bench bench(std::string(little ? "endian=little relays=no" : "") +
                  (from_zero ? " counts=n-1 arm-buffer=3000" : ""));
      EXPECT_EQ(release_relays(bench.link), !little);
      const BoardProfile profile = probe_commands(bench.link, true);
      EXPECT_EQ(profile.dialect.byte_order, little ? ByteOrder::kLittle : ByteOrder::kBig);
      EXPECT_EQ(profile.buffer_bytes, from_zero ? 3000 : 8192);
      EXPECT_EQ(probe_counts(bench.link), from_zero);
      EXPECT_EQ(bench.capture(kInsidePicture).size(), 4U);
      EXPECT_EQ(run_self_test(bench.link, profile).wrong_bytes, 0U);
    }
  }
}

TEST(Probes, MeasureTheLinkAndSayWhatMakesNoSense) {
  Bench slow("link=500000 command=3");
  const LinkSpeed speed = probe_link_speed(slow.link, probe_commands(slow.link, true));
  EXPECT_NEAR(speed.bytes_per_second, 500000, 100);
  EXPECT_NEAR(to_milliseconds(speed.command), 3, 0.01);
  Bench odd("arm-buffer=64");
  EXPECT_THAT([&] { probe_commands(odd.link, true); }, ThrowsMessage<ProbeError>(HasSubstr("20 00 00 40")));
}

std::string firmware(size_t size) {
  std::string bytes(size, '\x5a');
  std::fill_n(bytes.begin(), 32, 0);
  bytes[0] = 1;
  std::fill_n(bytes.begin() + 0x14, 4, '\xff');
  return bytes;
}

TEST(Firmware, IsInstalledWholeAndTheBoardComesBack) {
  Bench bench;
  size_t told = 0;
  flash_firmware(bench.link, FirmwareImage::parse(firmware(1300)),
                 [&](size_t written, size_t) { told = written; });
  EXPECT_EQ(told, 1300U);
  const Bytes installed = bench.simulator.processor().installed_image().value_or(Bytes());
  EXPECT_EQ(std::string(installed.begin(), installed.end()), firmware(1300) + std::string(236, '\xff'));
  EXPECT_TRUE(bench.simulator.devices().empty());
  bench.clock.sleep_for(1s);
  EXPECT_EQ(bench.simulator.devices().size(), 1U);
}

TEST(Firmware, IsNotStartedIfAWriteWentUnacknowledged) {
  for (const char* fault : {"stall@0.02", "bad-tag@0.02", "timeout@0.02"}) {
    Bench bench;
    bench.simulator.inject(sim::Fault::parse(fault));
    EXPECT_THAT(
        [&] { flash_firmware(bench.link, FirmwareImage::parse(firmware(20000)), [](size_t, size_t) {}); },
        ThrowsMessage<Error>(HasSubstr("keeps its old firmware")));
    EXPECT_FALSE(bench.simulator.processor().installed_image());
  }
}

TEST(Firmware, ABadVectorTableWouldKillTheBoardAndIsRefused) {
  std::string broken = firmware(512);
  broken[0x14] = 0;
  EXPECT_THAT([&] { FirmwareImage::parse(broken); },
              ThrowsMessage<InputError>(HasSubstr("0x14 to 0xffffffff")));
  Bench bench;
  bench.board.write_flash(Bytes(broken.begin(), broken.end()));
  bench.board.reboot_into_flash();
  bench.clock.sleep_for(1h);
  EXPECT_TRUE(bench.simulator.devices().empty());
}

}  // namespace
}  // namespace vgac::test
