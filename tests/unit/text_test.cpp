#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>
#include <ranges>

#include "image/frames.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/terminal.hpp"
#include "tests/support/transcript.hpp"
#include "text/fonts/font_files.hpp"
#include "text/naming/assignment.hpp"
#include "text/naming/spelling.hpp"
#include "text/pattern.hpp"
#include "text/reading/highlight.hpp"
#include "text/reading/reader.hpp"
#include "text/reading/specimen.hpp"
#include "text/unicode.hpp"
#include "text/wrapping.hpp"

namespace vgac::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Image on_a_larger_screen(const Image& source, int left, int top) {
  Image larger(800, 600);
  for (int y = 0; y < source.height(); ++y)
    std::ranges::copy(source.row(y), larger.row(y + top).begin() + left);
  return larger;
}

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

TEST(Text, AFontThatWeLackIsNamedButOnlyFinishedRowsAreRemembered) {
  for (const std::string name : {"uefi-start", "uefi-memmap"})
    EXPECT_EQ(read_text(screen("text/" + name)), true_text(name));
  Frame frame = image::to_frame(screen("text/uefi-start"));
  for (RowState& row : frame.rows) row.is_guess = true;
  text::Reader reader(system_fonts());
  EXPECT_THAT(reader.read(frame).text(), testing::StartsWith("���� ����������� ����� ����\n"));
  for (RowState& row : frame.rows) row.outlined_at = Instant(1s);
  EXPECT_THAT(reader.read(frame).text(), HasSubstr("Interactive Shell"));
  EXPECT_THAT(reader.memory().fonts(), testing::IsEmpty());
  for (RowState& row : frame.rows) row.is_guess = false;
  reader.read(frame);
  EXPECT_THAT(reader.memory().fonts(), testing::SizeIs(1));
}

TEST(Text, LettersThatAPoorSignalHasTintedAreNotTakenForAPicture) {
  Image picture = screen("text/uefi-memmap");
  for (int y = 0; y < picture.height(); ++y) {
    const std::span row = picture.row(y);
    for (int x = 1; x + 1 < picture.width() && y % 4 == 0; ++x) {
      if (row[x] == 0 && row[x - 1] != 0 && row[x + 1] != 0) row[x] = image::rgb(0, 0, 85);
    }
  }
  EXPECT_EQ(mistakes_in(read_text(picture), true_text("uefi-memmap")).wrong, 0);
}

TEST(Text, WhatOneScreenLeavesInDoubtAnEarlierOneSettles) {
  text::Reader reader(system_fonts());
  EXPECT_EQ(mistakes_in(read_text(screen("text/uefi-help")), true_text("uefi-help")).wrong, 0);
  reader.read(image::to_frame(screen("text/uefi-start")));
  EXPECT_EQ(reader.read(image::to_frame(screen("text/uefi-help"))).text(), true_text("uefi-help"));
}

TEST(Text, AHalfDrawnScreenOverturnsNoName) {
  for (const std::string name :
       {"text/uefi-memmap", "switches/uefi-setup-640", "switches/uefi-boot-manager-640"}) {
    const Image whole = screen(name);
    for (int seed = 1; seed <= 20; ++seed) {
      Dice dice(seed);
      text::Reader reader(system_fonts());
      const std::string text = reader.read(image::to_frame(whole)).text();
      for (int step = 0; step < 6; ++step) {
        const int top = dice.between(0, whole.height());
        const Range drawn{top, top + dice.between(10, 130)};
        Image part = whole;
        for (int y = 0; y < whole.height(); ++y) {
          if (!drawn.contains(y)) std::ranges::fill(part.row(y), whole.at(0, y));
        }
        reader.read(image::to_frame(part));
      }
      const std::u32string first = characters_of(text);
      const std::u32string last = characters_of(reader.read(image::to_frame(whole)).text());
      // The words of the fragments may cast doubt on a sign that stands in few places, or settle one.
      EXPECT_TRUE(std::ranges::equal(first, last,
                                     [](char32_t one, char32_t other) {
                                       return one == other || (std::max(one, other) == text::kUnread &&
                                                               !text::is_alphanumeric(one));
                                     }))
          << name << " " << seed;
    }
  }
}

TEST(Text, ACapitalMayFollowAnUnreadCellSinceThatMayBeASpace) {
  const auto surprise_of_a_capital = [](std::u32string_view word) {
    const text::PlaceInAWord place(word, 5);
    return place.cost_of('O') - place.cost_of('o');
  };
  EXPECT_LT(surprise_of_a_capital(U"Boot\ufffdOptions"), text::kClearlyWorse);
  EXPECT_GT(surprise_of_a_capital(U"BootsOptions"), text::kClearlyWorse);
}

TEST(Text, EachLineIsReadWhereItStandsInItsOwnFontAndSize) {
  Image picture(1024, 768);
  const auto copy = [&](const Image& source, int top, int height, int x, int y) {
    for (int row = 0; row < height; ++row)
      std::ranges::copy(source.row(top + row).first(600), picture.row(y + row).begin() + x);
  };
  const Image bios = screen("seabios-no-boot-device");
  copy(bios, 0, 16, 13, 21);
  copy(bios, 0, 16, 102, 77);
  copy(bios.stretched(1440, 800), 0, 32, 55, 201);
  copy(screen("grub-gfx-menu"), 29, 19, 7, 405);
  std::vector<std::string> lines;
  for (const std::string& line : split(read_text(picture), "\n")) lines.emplace_back(trimmed(line));
  const auto banner = testing::StartsWith("SeaBIOS (version 1.16");
  EXPECT_THAT(lines, ElementsAre(banner, banner, banner, testing::StartsWith("GNU GRUB")));
}

TEST(Text, AShadowAndAGradientHideNoLetter) {
  EXPECT_THAT(
      read_text(screen("switches/installer-menu-640")),
      testing::ContainsRegex(
          "installer menu .BIOS mode.\n+ +Install\n +Advanced options +>\n +Accessible dark contrast"));
}

TEST(Text, InkThatIsNotReadWithinALineIsMarked) {
  Image picture = screen("seabios-no-boot-device");
  const Image photograph = screen("cases/dither-800");
  for (int y = 0; y < 16; ++y)
    std::ranges::copy(photograph.row(300 + y).subspan(400, 9), picture.row(y).begin() + 27);
  picture.fill(27, 4, 5, 14, 0xffffff);
  EXPECT_THAT(read_text(picture), testing::StartsWith("Sea\ufffdIOS (version"));
}

std::vector<text::Highlight> highlights_of(const text::Screen& screen) {
  return text::find_marks(screen).highlights;
}

TEST(Highlights, AreFoundOnRecordedMenusAndNotInTitlesOrShells) {
  for (const auto& [name, entry] : {std::pair{"grub-text-menu", "GNU/Linux"},
                                    {"switches/grub-emerald-800", "Debian GNU/Linux"},
                                    {"switches/installer-menu-640", "Install"},
                                    {"switches/uefi-devices-640", "Secure Boot Configuration"},
                                    {"switches/uefi-setup-640", "Select Language <Standard English>"},
                                    {"dialog-installer", "desktop Desktop environment"},
                                    {"switches/installer-location-800", "United States"},
                                    {"switches/memtest-720", ""},
                                    {"linux-boot-log", ""},
                                    {"linux-shell", ""}}) {
    std::string found;
    for (const auto& one : highlights_of(text::Reader(system_fonts()).read(image::to_frame(screen(name)))))
      found += text::to_utf8(one.text);
    EXPECT_EQ(found, entry) << name;
  }
}

TEST(Highlights, AreFoundInAFontThatWeLackWhereverItsCellsBegin) {
  const auto placed = [source = screen("switches/uefi-setup-640")](int left, int top) {
    Frame frame = image::to_frame(on_a_larger_screen(source, left, top));
    std::ranges::fill(frame.stamps, left * 100 + top);
    return frame;
  };
  for (int top = 0; top < 19; ++top) {
    const int left = 8 + top % 8;
    text::Reader reader(system_fonts());
    // The reader keeps the grid of the screen before for as long as no letter speaks against that.
    if (top % 2 == 1) reader.read(placed(left - 1, top - 1));
    const text::Screen& read = reader.read(placed(left, top));
    EXPECT_EQ((read.grid.left - left) % 8, 0) << top;
    const auto found = highlights_of(read);
    ASSERT_THAT(found, testing::SizeIs(1)) << top;
    EXPECT_EQ(text::to_utf8(found[0].text), "Select Language <Standard English>") << top;
  }
}

TEST(Highlights, MayBeOnlyAnInkAndMayBeSeveral) {
  const auto found_with = [](int first_bar, int second_bar) {
    Image picture(720, 400);
    for (int row = 5; row < 15; ++row) {
      Terminal().draw(picture, row, 10, fmt::format("Entry number {}", row),
                      row == 7 && first_bar == 0 ? 0xffffff : 0x00aaaa);
      for (int y = 16 * row; y < 16 * row + 16 && (row == first_bar || row == second_bar); ++y)
        std::ranges::replace(picture.row(y).subspan(81, 270), 0U, 0xaa0000U);
    }
    std::vector<int> rows;
    for (const auto& one : highlights_of(text::Reader(system_fonts()).read(image::to_frame(picture))))
      rows.push_back(one.row);
    return rows;
  };
  EXPECT_THAT(found_with(0, 0), ElementsAre(7));
  EXPECT_THAT(found_with(6, 13), ElementsAre(6, 13));
}

TEST(Highlights, AreInDoubtWhereAWarningStandsApartFromAMenu) {
  const auto text_of = [](const char* words) {
    return testing::Field(&text::Highlight::text, text::from_utf8(words));
  };
  EXPECT_THAT(
      highlights_of(text::Reader(system_fonts()).read(image::to_frame(screen("menu-and-warning")))),
      ElementsAre(text_of("Disk errors found: use Rescue mode"), text_of("Erase disk and reinstall")));
}

TEST(Highlights, ALoneArrowIsSureOnlyIfNoBadlyReadRowCanHideAnother) {
  Image picture(720, 400);
  for (int row = 5; row < 10; ++row)
    Terminal().draw(picture, row, 10, fmt::format("{} Entry number {}", row == 6 ? '>' : ' ', row));
  const text::Screen clean = text::Reader(system_fonts()).read(image::to_frame(picture));
  const auto found_with = [&](char32_t marker, bool is_picture) {
    text::Screen damaged = clean;
    damaged.at(12, 5).character = text::kUnread;
    damaged.at(10, 5).character = marker;
    damaged.at(10, 5).is_picture = is_picture;
    return highlights_of(damaged);
  };
  const auto is_sure = [](bool wanted) {
    return ElementsAre(testing::AllOf(testing::Field(&text::Highlight::row, 6),
                                      testing::Field(&text::Highlight::is_sure, wanted),
                                      testing::Field(&text::Highlight::is_sure_where_read, wanted)));
  };
  EXPECT_THAT(found_with(' ', false), is_sure(true));
  EXPECT_THAT(found_with(text::kUnread, false), is_sure(false));
  EXPECT_THAT(found_with(' ', true), is_sure(false));
  EXPECT_THAT(found_with('>', false), testing::IsEmpty());
}

TEST(Highlights, MayBeAValueOfSeveralRowsUnlessAListIsOpenOverIt) {
  Image picture(720, 400);
  const auto draw_marked = [&](int row, int column, const std::string& words) {
    Terminal().draw(picture, row, column, words, 0xffffff);
    for (int y = 16 * row; y < 16 * row + 16; ++y)
      std::ranges::replace(picture.row(y).subspan(9L * column, 9 * words.size()), 0U, 0xaa0000U);
  };
  const auto found = [&] {
    std::string all;
    for (const auto& one : highlights_of(text::Reader(system_fonts()).read(image::to_frame(picture))))
      all += text::to_utf8(one.text);
    return all;
  };
  Terminal().draw(picture, 4, 3, "Boot order", 0xffffff);
  for (int row = 4; row < 8; ++row) draw_marked(row, 30, fmt::format("<Disk {}>", row));
  EXPECT_EQ(found(), "Boot order <Disk 4> <Disk 5> <Disk 6> <Disk 7>");
  draw_marked(12, 20, "First disk");
  Terminal().draw(picture, 13, 20, "Second disk", 0xffffff);
  EXPECT_EQ(found(), "First disk");
}

TEST(Assignment, IsTheCheapestAndKnowsWhatEachOtherChoiceWouldCost) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 100; ++trial) {
    text::Costs costs(4, std::vector<float>(6));
    for (float& cost : costs | std::views::join) cost = static_cast<float>(random() % 50) - 10;
    const std::vector<size_t> chosen = text::cheapest_assignment(costs);
    const auto total_of = [&](const auto& columns) {
      return costs[0][columns[0]] + costs[1][columns[1]] + costs[2][columns[2]] + costs[3][columns[3]];
    };
    std::vector<float> regrets(4, INFINITY);
    for (std::array<size_t, 6> columns = {0, 1, 2, 3, 4, 5};;) {
      for (size_t row = 0; row < 4; ++row) {
        if (columns[row] != chosen[row])
          regrets[row] = std::min(regrets[row], total_of(columns) - total_of(chosen));
      }
      if (!std::ranges::next_permutation(columns).found) break;
    }
    EXPECT_GE(std::ranges::min(regrets), 0);
    EXPECT_EQ(text::regrets_of(costs, chosen), regrets);
  }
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
  for (const Image& picture :
       {on_a_larger_screen(source, 41, 93), source.stretched(1440, 400), source.stretched(1440, 800)})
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
  Image source = screen("text/linux-vga-9x16");
  source.fill(7 * 9, 24 * 16, 9, 16, 0);
  text::Reader reader(system_fonts());
  const std::string before = reader.read(image::to_frame(source)).text();
  for (int place = 0; place < 160; ++place) {
    const text::Place cell{place / 2, place % 2 == 0 ? 3 : 19};
    Image with_cursor = source;
    with_cursor.fill(9 * cell.column, 16 * cell.row + 13 + place / 2 % 2, 9, 2, 0xa8a8a8);
    const text::Screen& read = reader.read(image::to_frame(with_cursor));
    EXPECT_EQ(mistakes_in(read.text(), before).wrong + mistakes_in(read.text(), before).unread, 0) << place;
    EXPECT_EQ(read.cursor, cell) << place;
    EXPECT_EQ(mistakes_in(read_text(with_cursor), before).wrong, 0) << place;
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

TEST(Patterns, FindNoNeighboursThatTheScreenDoesNotHave) {
  const std::string screen = "Panic: una\nble\nlast\n";
  EXPECT_TRUE(text::Pattern("ble\nlast").find_in(screen, {10}));
  EXPECT_FALSE(text::Pattern("last\nPanic").find_in(screen, {10}));
}

TEST(Patterns, FindWhatHasWrappedAndMayBeKeptFromUnreadCharacters) {
  EXPECT_EQ(text::Pattern("unable to mount").find_in("Panic: una\nble to mount\n", {10}),
            "Panic: unable to mount");
  EXPECT_TRUE(text::Pattern("will also be").find_in("│ The language will │\n│ also be used.     │\n", {80}));
  EXPECT_FALSE(text::Pattern("one two").find_in("one\ntwo\n", {80}));
  EXPECT_EQ(text::Pattern("result=.").find_in("result=\ufffd\nresult=1\n", {.takes_unread = false}),
            "result=1");
  for (const char* pattern : {"^Boot$", R"(\bBoot\b)", "Boot.", "^Boot *$"})
    EXPECT_FALSE(text::Pattern(pattern).find_in("Boot\ufffd\n", {.takes_unread = false})) << pattern;
  EXPECT_EQ(text::with_wraps_joined("abcd\nef\n───┐\ngh\n", 4), "abcdef\n───┐\ngh\n");
}

}  // namespace
}  // namespace vgac::test
