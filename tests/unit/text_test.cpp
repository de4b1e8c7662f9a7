#include <gmock/gmock.h>

#include <random>

#include "image/frames.hpp"
#include "libvgac/base/file.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/transcript.hpp"
#include "text/font_files.hpp"
#include "text/pattern.hpp"
#include "text/reader.hpp"
#include "text/scrollback.hpp"
#include "text/specimen.hpp"

namespace vgac::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Text, PackagedFontsAreReadExactly) {
  for (const std::string name :
       {"linux-vga-9x16", "linux-vga-9x8", "grub-unifont", "linux-fb-terminus", "linux-fb-8x16"})
    EXPECT_EQ(read_text(screen("text/" + name)), text_as_drawn(name)) << name;
}

TEST(Text, NoisyBoardsGiveNoWrongCharacter) {
  for (const auto& [board, time] : {std::pair{"analog=typical", 4s}, {"analog=poor", 12s}}) {
    Rig rig(scene(screen("text/linux-vga-9x16")), board);
    rig.run(time);
    EXPECT_EQ(read_text(*rig.frame), true_text("linux-vga-9x16")) << board;
  }
}

TEST(Text, AFontThatWeLackIsUnreadUntilTesseractHasVoted) {
  const Image picture = screen("text/uefi-start");
  const std::string unread = read_text(picture);
  EXPECT_THAT(unread, testing::StartsWith("���� ����������� ����� ����\n"));
  EXPECT_EQ(mistakes_in(unread, true_text("uefi-start")).wrong, 0);
  EXPECT_EQ(read_text(picture, true), true_text("uefi-start"));
}

TEST(Text, AFontIsLearntFromOneScreenAndItsTextAndReadsAnother) {
  const Frame frame = image::to_frame(screen("text/uefi-help"));
  const text::Specimen specimen(frame, text::Reader(system_fonts()).read(frame));
  const std::u32string truth = text::from_utf8(true_text("uefi-help"));
  const Scratch folder;
  folder.write("mine.psf", text::encode_psf(specimen.font_for(truth, "mine")));
  const auto fonts = std::make_shared<text::FontLibrary>(
      text::load_library({folder.path()}, [](const auto& why) { FAIL() << why; }));
  const Mistakes found = mistakes_in(
      text::Reader(fonts).read(image::to_frame(screen("text/uefi-start"))).text(), true_text("uefi-start"));
  EXPECT_EQ(found.wrong, 0);
  EXPECT_LT(found.unread, found.characters / 10);
  EXPECT_THAT([&] { (void)specimen.font_for(U"x" + truth, ""); },
              ThrowsMessage<InputError>(HasSubstr("line 1 has")));
  EXPECT_THAT([&] { (void)specimen.font_for(U"one line", ""); },
              ThrowsMessage<InputError>(HasSubstr("and the file 1")));
}

TEST(Text, TheGridIsFoundWhereverItLiesAndWhenColumnsAreDoubled) {
  const Image source = screen("seabios-no-boot-device");
  Image larger(800, 600);
  for (int y = 0; y < source.height(); ++y) std::ranges::copy(source.row(y), larger.row(y + 93).begin() + 41);
  for (const Image& picture : {larger, source.stretched(1440, 400), source.stretched(1440, 800)})
    EXPECT_THAT(read_text(picture), HasSubstr("No bootable device."));
  EXPECT_THAT(read_text(screen("bios-modes/mode-01")), HasSubstr("BIOS mode 01h"));
  EXPECT_THAT(read_text(screen("bios-modes/mode-10")), HasSubstr("BIOS mode 10h"));
}

TEST(Text, CellsHaveTheirColours) {
  const text::Screen read = text::Reader(system_fonts()).read(image::to_frame(screen("text/linux-vga-9x16")));
  const auto lines = read.lines();
  const auto row = static_cast<int>(
      std::ranges::find_if(lines, [](const auto& line) { return line.starts_with(U" inverse"); }) -
      lines.begin());
  EXPECT_EQ(read.at(1, row), (text::Cell{'i', 0, 0xa8a8a8}));
  EXPECT_EQ(read.at(25, row), (text::Cell{'F', 0xa80000, 0}));
}

TEST(Text, ACursorDisturbsNoCharacter) {
  const Image source = screen("text/linux-vga-9x16");
  for (const auto& [top, height] : {std::pair{13, 2}, {14, 2}}) {
    Image with_cursors = source;
    for (const int row : {3, 19, 20}) with_cursors.fill(0, row * 16 + top, 720, height, 0xa8a8a8);
    text::Reader reader(system_fonts());
    const std::string before = reader.read(image::to_frame(source)).text();
    EXPECT_EQ(reader.read(image::to_frame(with_cursors)).text(), before);
    EXPECT_EQ(mistakes_in(read_text(with_cursors), before).wrong, 0);
  }
}

TEST(Text, DamageMakesACellUnreadAndNeverSurelyWrong) {
  const Image source = screen("text/linux-vga-9x16");
  const text::Screen truth = text::Reader(system_fonts()).read(image::to_frame(source));
  Image damaged = source;
  std::mt19937 random(5);
  for (int speck = 0; speck < 1500; ++speck)
    damaged.row(static_cast<int>(random() % 400))[random() % 720] ^= 0xa8a8a8;
  const text::Screen read = text::Reader(system_fonts()).read(image::to_frame(damaged));
  ASSERT_EQ(read.grid, truth.grid);
  // Two specks happen to make a perfect middle dot.
  for (size_t cell = 0; cell < read.cells.size(); ++cell) {
    if (!read.cells[cell].is_sure) continue;
    EXPECT_THAT(read.cells[cell].character, testing::AnyOf(truth.cells[cell].character, U'·')) << cell;
  }
  EXPECT_LE(mistakes_in(read.text(), truth.text()).wrong, 2);
}

TEST(Text, PicturesGiveNoText) {
  for (const char* name : {"ovmf-splash", "cases/gradient-720", "cases/dither-800", "cases/uefi-logo/006000"})
    EXPECT_EQ(read_text(screen(name)), "") << name;
  Image with_logo = screen("text/linux-fb-8x16");
  with_logo.fill(0, 0, 1024, 400, 0);
  const std::string alone = read_text(with_logo);
  const Image logo = screen("ovmf-splash");
  for (int y = 0; y < 300; ++y)
    std::ranges::copy(logo.row(y + 250).subspan(300, 700), with_logo.row(y + 20).begin());
  EXPECT_EQ(read_text(with_logo), alone);
}

TEST(Text, OnlyChangedRowsAreReadAgain) {
  Frame frame = image::to_frame(screen("linux-shell"));
  text::Reader reader(system_fonts());
  reader.read(frame);
  reader.read(frame);
  EXPECT_EQ(reader.rows_read(), 25U);
  frame.touch(100);
  reader.read(frame);
  EXPECT_EQ(reader.rows_read(), 26U);
}

TEST(Fonts, ABadFileCostsOnlyItselfAndNoGlyphIsAControlCharacter) {
  const Scratch folder;
  text::Font font{"", {8, 16}, {{'A', {{0x1800}}}, {0x1b, {{0x2400}}}, {0x202e, {{0x4200}}}}};
  const std::string good = text::encode_psf(font);
  folder.write("good.psf", good);
  folder.write("short.psf", good.substr(0, 40));
  folder.write("wide.psf", good.substr(0, 28) + "\x40" + good.substr(29));
  folder.write("notes.txt", "hello");
  std::vector<std::string> complaints;
  const auto fonts =
      text::load_folder(folder.path(), [&](const std::string& why) { complaints.push_back(why); });
  ASSERT_EQ(fonts.size(), 1U);
  EXPECT_THAT(fonts[0].glyphs, ElementsAre(font.glyphs[0]));
  EXPECT_THAT(complaints,
              ElementsAre(HasSubstr("no bitmap font"), HasSubstr("cut short"), HasSubstr("64x16")));
}

TEST(Patterns, MatchLinesAndPromptsAndRefuseWhatWouldBeSlow) {
  EXPECT_EQ(text::Pattern("^b.*: $").find_in("a\nbox login:\n"), "box login:");
  EXPECT_EQ(text::Pattern("login:$").find_in("box login:\nnext\n"), "box login:");
  EXPECT_EQ(text::Pattern("(a+)+b").find_in(std::string(5000, 'a')), std::nullopt);
  EXPECT_THAT([] { text::Pattern("[ OK"); }, ThrowsMessage<InputError>(HasSubstr("backslash")));
  EXPECT_THAT([] { text::Pattern(".{900}.{900}"); }, ThrowsMessage<InputError>(HasSubstr("too complex")));
}

struct Scrollback : testing::Test {
  void show(const std::vector<std::u32string>& lines, Duration time) {
    for (const Instant end = now + time; now < end; now += 20ms) {
      for (const auto& entry : scrollback.update(lines, now)) logged.push_back(entry.text);
    }
  }

  text::Scrollback scrollback;
  Instant now{10s};
  std::vector<std::string> logged;
};

TEST_F(Scrollback, EachLineComesOnceThoughFramesArePatchworks) {
  show({U"alpha", U"beta", U"gamma", U"delta", U"", U""}, 1s);
  show({U"alpha", U"beta", U"gamma", U"delta", U"epsilon", U"zeta"}, 200ms);
  show({U"alpha", U"beta", U"gamma", U"delta", U"epsilon", U"omega"}, 40ms);
  show({U"alpha", U"beta", U"gamma", U"epsilon", U"zeta", U"omega"}, 80ms);
  show({U"beta", U"gamma", U"delta", U"epsilon", U"zeta", U"omega"}, 200ms);
  show({U"delta", U"epsilon", U"zeta", U"omega", U"omega", U"last"}, 3s);
  EXPECT_THAT(logged,
              ElementsAre("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "omega", "omega", "last"));
}

TEST_F(Scrollback, AScrollThatShowsFirstInTheBottomRowsRepeatsNoLine) {
  show({U"alpha", U"beta", U"gamma", U"delta", U"epsilon"}, 3s);
  show({U"beta", U"gamma", U"delta", U"epsilon", U"zeta"}, 160ms);
  show({U"beta", U"gamma", U"delta", U"epsilon", U"theta"}, 40ms);
  show({U"gamma", U"delta", U"epsilon", U"zeta", U"theta"}, 160ms);
  show({U"gamma", U"delta", U"epsilon", U"theta", U"iota"}, 40ms);
  show({U"delta", U"epsilon", U"zeta", U"theta", U"iota"}, 3s);
  EXPECT_THAT(logged, ElementsAre("", "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "theta", "iota"));
}

TEST_F(Scrollback, AScreenThatSharesNothingWithTheLastBeginsWithAGap) {
  show({U"alpha", U"beta", U"", U""}, 3s);
  show({U"one", U"two", U"three", U"four"}, 3s);
  EXPECT_THAT(logged, ElementsAre("alpha", "beta", "", "one", "two", "three", "four"));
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

}  // namespace
}  // namespace vgac::test
