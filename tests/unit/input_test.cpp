// Files and options as people save and type them.
#include <gmock/gmock.h>

#include "daemon/config/config_file.hpp"
#include "daemon/server/throttle.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"
#include "libvgac/board/profile.hpp"
#include "libvgac/board/profile_file.hpp"
#include "libvgac/signal/modes.hpp"
#include "libvgac/signal/vesa.hpp"
#include "sim/timings.hpp"

namespace vgac::service {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<std::string> as_saved(const std::string& text) {
  std::string crlf;
  std::string cr;
  std::string utf16 = "\xff\xfe";
  for (const char letter : text) {
    crlf += letter == '\n' ? "\r\n" : std::string(1, letter);
    cr += letter == '\n' ? '\r' : letter;
  }
  for (const char letter : crlf) utf16 += {letter, '\0'};
  return {text, crlf, cr, "\xef\xbb\xbf" + crlf + "\r\n\x1a", utf16, std::string(trimmed(text))};
}

Options configured(const std::string& text, const std::set<std::string>& given = {},
                   const std::string& board = "") {
  Options options{.board = board};
  apply_config(text, "vgacd.toml", given, options);
  check_consistency(options);
  return options;
}

TEST(Config, ReadsTheSameHoweverItIsSaved) {
  const std::string text =
      "Size = \"1024X768\"\nno_signal = \"HOLD\"\ndevice = \"0x1209:0x0001\"\npress-time = 0.5\npack = 8\n"
      "modeline = ['Modeline \"odd\"\t 40  800 840 968 1056   600 601 605 628 +HSync +VSync']\n"
      "[override.\"720X400@70\"]\nphase = 12\noffset_x = -2\n";
  for (const std::string& saved : as_saved(text)) {
    const Options options = configured(saved);
    EXPECT_EQ(options.format.height, 768);
    EXPECT_EQ(options.no_signal, NoSignalStyle::kHold);
    EXPECT_EQ(options.buttons.press, 500ms);
    EXPECT_EQ(options.driver.sweep.value_or(SweepStyle{}).pack, 8);
    EXPECT_EQ(options.driver.modes.custom.at(0),
              (Timing{"odd", 40e6, {800, 40, 128, 88, false}, {600, 1, 4, 23, false}}));
    EXPECT_EQ(options.driver.modes.override_for("720x400@70").offset_x, -2);
  }
}

TEST(Config, MistakesNameTheLineAndTheCure) {
  for (const auto& [text, place, cure] :
       {std::tuple{"fps = 30\n\nlisen = \"x\"", "line 3", "did you mean 'listen'"},
        {"size = 1280x960", "line 1", "size = \"1280x960\""},
        {"#\nfps = 100000", "line 2", "from 1 to 120"},
        {"size = \"60000x60000\"", "line 1", "to 4096"},
        {"fps = 1\nFPS = 2", "given twice", "keep one"},
        {"[boards.nas]\nfsp = 1", "line 2", "'fps'"},
        {"[override.\"720x400@70\"]\nphaze = 1", "line 2", "'phase'"},
        {"prefer-mode = \"640x400\"", "no mode", "640x400@70"},
        {"sim-fast = true", "--sim-", "add --sim"}}) {
    EXPECT_THAT([&] { configured(text); },
                ThrowsMessage<InputError>(AllOf(HasSubstr(place), HasSubstr(cure))));
  }
}

TEST(Config, TheCommandLineWinsOverABoardsTableAndThatOverTheRest) {
  const std::string text = "fps = 10\noutput = [\"a/\"]\n[boards.nas]\nfps = 20\noutput = [\"b/\"]\n";
  EXPECT_EQ(configured(text).frames_per_second, 10);
  EXPECT_EQ(configured(text, {}, "nas").frames_per_second, 20);
  EXPECT_THAT(configured(text, {}, "nas").outputs, testing::ElementsAre("b/"));
  EXPECT_EQ(configured(text, {"fps"}, "nas").frames_per_second, 30);
}

TEST(Modeline, TakesWhatCvtPrintsAndRefusesNonsense) {
  const Timing timing = parse_modeline(
      "# 800x600 59.86 Hz (CVT 0.48M3)\r\nModeline \u201c800x600_60.00\u201d   38.25  800 832 912 1024  600 "
      "603 607 624 -hsync +vsync\n");
  EXPECT_EQ(timing.name, "800x600_60.00");
  EXPECT_EQ(timing.horizontal, cvt_timing(800, 600, 60).horizontal);
  EXPECT_EQ(timing.vertical, cvt_timing(800, 600, 60).vertical);
  for (const char* wrong :
       {"", "25 640", "nan 1 2 3 4 1 2 3 4", "25 640 600 752 800 480 490 492 525",
        "25 640 656 752 800 480 490 492 525 interlace", "25,175 640 656 752 800 480 490 492 525",
        "25 60000 60001 60002 60003 480 490 492 525"}) {
    EXPECT_THROW(parse_modeline(wrong), InputError) << wrong;
  }
}

TEST(Modes, TheFormulasGiveThePublishedTimings) {
  for (const auto& [ours, published] :
       {std::pair{gtf_timing(1024, 768, 60), "64.11 1024 1080 1184 1344 768 769 772 795 -hsync +vsync"},
        {cvt_timing(1280, 800, 60), "83.5 1280 1352 1480 1680 800 803 809 831 -hsync +vsync"},
        {cvt_reduced_timing(1440, 900, 60), "88.75 1440 1488 1520 1600 900 903 909 926 +hsync -vsync"}}) {
    EXPECT_EQ(ours.horizontal, parse_modeline(published).horizontal) << published;
    EXPECT_EQ(ours.vertical, parse_modeline(published).vertical) << published;
  }
}

TEST(Modes, TheDriversTableAgreesWithTheSimulators) {
  for (const Timing& timing : sim::standard_timings()) {
    const auto ours = std::ranges::find_if(known_timings(), [&](const Timing& known) {
      return timing.name.starts_with(known.name) && known.horizontal.total() == timing.horizontal.total();
    });
    ASSERT_NE(ours, known_timings().end()) << timing.name;
    EXPECT_EQ(std::tie(ours->horizontal, ours->vertical), std::tie(timing.horizontal, timing.vertical))
        << timing.name;
    EXPECT_NEAR(ours->dot_clock, timing.dot_clock, 1);
  }
}

TEST(Throttle, DelaysEveryTokenFromAnAddressThatGuessesAndThenForgets) {
  service::Throttle throttle;
  const service::Throttle::Time start;
  EXPECT_EQ(throttle.delay_for("a", false, start), 0s);
  for (int guess = 0; guess < 20; ++guess) throttle.delay_for("a", false, start);
  EXPECT_EQ(throttle.delay_for("a", false, start), 1s);
  EXPECT_EQ(throttle.delay_for("a", true, start), 1s);
  EXPECT_EQ(throttle.delay_for("b", true, start), 0s);
  EXPECT_EQ(throttle.delay_for("a", true, start + 61s), 0s);
}

const char* const kHex =
    ":020000040000FA\n:1000000001000000000000000000000000000000EF\n:"
    "1000100000000000FFFFFFFF0000000000000000E4\n"
    ":02003000ABCD56\n:04000005000000CD2A\n:00000001FF\n";

TEST(IntelHex, ReadsTheSameHoweverItIsSaved) {
  auto texts = as_saved(kHex);
  texts.push_back("\n  " + lower_case(kHex) + "\n\n");
  for (const std::string& saved : texts) {
    const FirmwareImage image = FirmwareImage::parse(saved);
    ASSERT_EQ(image.bytes().size(), 0x32U);
    EXPECT_EQ(image.bytes()[0x2f], 0xff);
    EXPECT_EQ(image.bytes()[0x31], 0xcd);
  }
}

TEST(IntelHex, DamageIsNamed) {
  const std::string whole = kHex;
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {whole.substr(0, whole.size() - 12), "cut short"},
           {":020000040000FB\n", "line 1: its checksum"},
           {":020000044000BA\n:0100000000FF\n", "past the 128 KiB"},
           {":02003000ABCD56\n:00000001FF", "no vector table"},
           {whole + whole, "after the end"},
           {std::string(200000, 'x'), "32 to 131072"},
           {std::string(64, '\0'), "reset vector"},
           {"\177ELF", "objcopy"}}) {
    EXPECT_THAT([&] { FirmwareImage::parse(text); }, ThrowsMessage<InputError>(HasSubstr(cause)));
  }
}

TEST(Profile, FormatOneOpensWholeAndDamageIsNoticed) {
  const std::string stored =
      R"({"format": 1, "fpga_version": 1, "clock_mhz": 100, "buffer_bytes": 24576, "relays": true,
      "byte_order": "little", "counts": "n-1", "short_data": "pad", "line_origin": "leading",
      "bias": {"direction": "falling", "at_zero": 148.0, "slope": -0.5}, "settle_ms": 4.5})";
  const BoardProfile expected{1,
                              ClockBuild::k100MHz,
                              24576,
                              true,
                              {ByteOrder::kLittle, true},
                              usb::ShortEnding::kPadding,
                              true,
                              {BiasDirection::kFalling, 148, -0.5},
                              4500us};
  EXPECT_EQ(profile_from_json(stored), expected);
  EXPECT_EQ(profile_from_json(profile_to_json(expected)), expected);
  for (const std::string& damaged :
       {stored.substr(0, 90), std::string("[]"), R"({"format": 2)" + stored.substr(12)})
    EXPECT_FALSE(profile_from_json(damaged));
  EXPECT_EQ(profile_path("/state", {.serial = "../x y"}), "/state/serial-.._x_y.json");
}

}  // namespace
}  // namespace vgac::service
