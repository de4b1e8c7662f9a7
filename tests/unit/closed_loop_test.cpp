// `vgactl click`, `type --check` and `run`, on models of a dialog and of a shell, in virtual time.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "cli/loop/aim.hpp"
#include "cli/loop/echo.hpp"
#include "cli/loop/run.hpp"
#include "host/process.hpp"
#include "libvgac/base/error.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/slow_pc.hpp"

namespace vgac::test {
namespace {

using cli::Look;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Two rows of 12 cells of 9x16 pixels.
struct DialogPc final : SlowPc {
  static constexpr const char32_t* kCells = U"│ Go back   │ <OK> <No> ";

  void act_on(const std::string& /*key*/) override {}
  Look screen() override { return time.now() < Instant(300ms) && first ? *first : shown; }

  Look shown{.is_live = true,
             .columns = 12,
             .cells = kCells,
             .sure_cells = kCells,
             .left = 100,
             .top = 10,
             .cell_width = 9,
             .cell_height = 16};
  std::optional<Look> first;
};

TEST(Aim, FindsTheMiddleOfTheOneSureMatch) {
  DialogPc pc;
  EXPECT_EQ(cli::aim_at(pc, text::Pattern("<OK>")), (cli::Target{"<OK>", 136, 34}));
  EXPECT_EQ(cli::aim_at(pc, text::Pattern("back$")), (cli::Target{"back", 163, 18}));
}

TEST(Aim, RefusesUnlessExactlyOnePlaceSurelyMatches) {
  const auto expect_refusal = [](const char* pattern, const char* cause,
                                 const std::function<void(DialogPc&)>& change) {
    DialogPc pc;
    change(pc);
    EXPECT_THAT([&] { cli::aim_at(pc, text::Pattern(pattern)); }, ThrowsMessage<Error>(HasSubstr(cause)));
  };
  expect_refusal("<..>", "2 places", [](DialogPc&) {});
  expect_refusal("Yes|x*", "no text matches", [](DialogPc&) {});
  expect_refusal("OK", "no live picture", [](DialogPc& pc) { pc.shown.is_live = false; });
  expect_refusal("OK", "not surely read", [](DialogPc& pc) { pc.shown.sure_cells[15] = text::kUnread; });
  expect_refusal("OK", "60 110  OK  (unsure)",
                 [](DialogPc& pc) { pc.shown.approximate = {{"OK", {50, 70}, {100, 120}}}; });
  // A screen that is still being drawn has only one of them at first.
  expect_refusal("<..>", "2 places", [](DialogPc& pc) {
    pc.first = pc.shown;
    pc.first->cells[19] = ' ';
  });
}

/// A terminal in cooked mode. What is entered goes to `on_line`, which gives what to show instead of the
/// screen.
struct ShellPc final : SlowPc {
  void act_on(const std::string& key) override {
    if (key == "enter") {
      entered.push_back(std::exchange(line, {}));
      shown = on_line(entered.back());
    } else if (key == "backspace") {
      if (!line.empty()) line.pop_back();
    } else if (key == "ctrl-c") {
      shown = "pc# ";
    } else {
      line += keyboard(key);
    }
  }
  Look screen() override {
    Look look{.is_live = true, .columns = 80};
    for (const char letter : shown + (echoes ? line : ""))
      letter == '\n' ? look.cells.resize(look.cells.size() / 80 * 80 + 80, ' ')
                     : look.cells.push_back(letter);
    while (look.cells.size() >= 2000) look.cells.erase(0, 80);
    look.cursor = look.cells.size();
    look.cells.resize(2000, ' ');
    look.sure_cells = look.cells;
    misread(look);
    return look;
  }

  std::string shown = "pc# ";
  std::string line;
  bool echoes = true;
  std::vector<std::string> entered;
  std::function<std::string(const std::string&)> keyboard = [](const std::string& key) { return key; };
  std::function<std::string(const std::string&)> on_line = [](const std::string&) { return "pc# "; };
  std::function<void(Look&)> misread = [](Look&) {};
};

TEST(CheckedLine, IsEnteredWhereverItWrapsOrScrolls) {
  for (const int row : {0, 23, 24}) {
    for (const size_t length : {1, 75, 76, 77, 300}) {
      ShellPc pc;
      pc.shown = std::string(row, '\n') + "pc# ";
      cli::enter_checked(pc, std::string(length, 'x'));
      EXPECT_EQ(pc.keys.back(), "enter");
    }
  }
}

TEST(CheckedLine, IsErasedWhenAnyOneKeyGoesWrong) {
  const std::string line = "rm -r  aa/a ";
  for (size_t place = 0; place < line.size(); ++place) {
    for (const std::string& instead : {std::string(), std::string("z"), std::string(2, line[place])}) {
      ShellPc pc;
      // The same line stands higher up, and must not pass for the echo.
      pc.shown = "pc# " + line + "\npc# ";
      pc.keyboard = [&, count = size_t{0}](const std::string& key) mutable {
        return count++ == place ? instead : key;
      };
      EXPECT_THAT([&] { cli::enter_checked(pc, line); },
                  ThrowsMessage<Error>(HasSubstr("the line was erased")));
      EXPECT_EQ(std::ranges::count(pc.keys, "enter"), 0) << place << instead;
      EXPECT_EQ(pc.line, "");
    }
  }
}

TEST(CheckedLine, IsNotEnteredUnseenOrOnAGuess) {
  ShellPc password;
  password.echoes = false;
  ShellPc unsure;
  unsure.misread = [](Look& look) { look.sure_cells[5] = text::kUnread; };
  for (ShellPc* pc : {&password, &unsure}) {
    EXPECT_THROW(cli::enter_checked(*pc, "reboot"), Error);
    EXPECT_EQ(std::ranges::count(pc->keys, "enter"), 0);
  }
}

TEST(CheckedLine, WaitsLongerForALargerScreenToBeSure) {
  ShellPc pc;
  pc.misread = [&](Look& look) {
    look.cells.resize(3 * look.cells.size(), ' ');
    look.sure_cells.resize(look.cells.size(), ' ');
    if (pc.time.now() < Instant(20s)) look.sure_cells[5] = text::kUnread;
  };
  cli::enter_checked(pc, "reboot");
  EXPECT_EQ(pc.keys.back(), "enter");
}

bool is_a_prompt(const std::string& shown, const std::string& pattern = "") {
  ShellPc pc;
  pc.shown = shown;
  return cli::Prompt(pattern).is_shown_by(pc.screen());
}

TEST(Prompt, IsTheEmptyOneOfAShellAndNothingElse) {
  for (const char* shown :
       {"# ", "$ ", "/ # ", "~ # ", "sh-5.2# ", "root@nas:~# ", "me@nas:/var/log$ ", "(initramfs) ",
        "[root@nas ~]# ", "nas:~ # ", "livecd ~ # ", "(chroot) root@nas:/# ", "dracut:/# "})
    EXPECT_TRUE(is_a_prompt(shown)) << shown;
  for (const char* shown :
       {"", "nas login: ", "Password: ", "Fix<y>? ", "grub> ", "grub rescue> ", "Shell> ", "> ", ":",
        "pc# rm -r ", "pc# echo $ ", "pc# rm / # ", "Enter the # ", "mysql> ", "pc#"})
    EXPECT_FALSE(is_a_prompt(shown)) << shown;
  EXPECT_TRUE(is_a_prompt("nas% ", "^nas%"));
  EXPECT_FALSE(is_a_prompt("nas% ls ", "^nas%"));
}

/// Has a real shell run the pager's line anew for each page, with the ranges so far as its input.
void give_a_real_shell(ShellPc& pc, const std::string& shell, const std::string& preamble = {}) {
  pc.on_line = [&pc, shell, preamble](const std::string& line) {
    if (line.empty()) return std::string("pc# ");
    std::string ranges;
    for (size_t index = 1; index < pc.entered.size(); ++index) ranges += pc.entered[index] + "\n";
    const std::string output =
        host::run_program({"env", "TERM=vt100", shell, "-c", preamble + pc.entered[0]}, ranges).output;
    const std::string clear = "\x1b[H\x1b[J";
    const std::string pages = output.substr(0, output.rfind(clear));
    return pages.substr(pages.rfind(clear) + clear.size());
  };
}

TEST(Run, ReturnsEveryByteAndTheStatusThoughPagesAreMisread) {
  const std::string noise = "seq 3000 | gzip -n";
  for (const char* shell : {"dash", "bash"}) {
    ShellPc pc;
    give_a_real_shell(pc, shell);
    pc.misread = [&](Look& look) {
      if (pc.entered.size() == 2) look.cells[100] = look.cells[100] == 'l' ? '1' : 'l';
    };
    const auto result = cli::run_at_shell(pc, noise + R"(; printf '\0,1\n\n'; echo "it's, bad" >&2; exit 7)",
                                          {.tag = "adfh"});
    EXPECT_EQ(result.output, host::run_program({"sh", "-c", noise}).output + std::string("\0,1\n\n", 5));
    EXPECT_EQ(result.errors, "it's, bad\n");
    EXPECT_EQ(result.status, 7);
    EXPECT_EQ(std::ranges::count_if(pc.entered,
                                    [](const std::string& line) { return line.find("seq") != line.npos; }),
              1);
  }
}

TEST(Run, RunsTheCommandUnderAShellThatTakesADashForTheEndOfItsOptions) {
  // As FreeBSD's does, even after the script.
  const Scratch folder;
  const auto shell = folder.write("sh", R"(#!/bin/dash
script=$2; shift 2; [ "$1" != - ] || shift; exec dash -c "$script" "$@")");
  std::filesystem::permissions(shell, std::filesystem::perms::owner_all);
  ShellPc pc;
  give_a_real_shell(pc, "dash", "PATH=" + folder.path().string() + ":$PATH;");
  const auto result = cli::run_at_shell(pc, "echo ran; exit 3", {.tag = "adfh"});
  EXPECT_EQ(result.output, "ran\n");
  EXPECT_EQ(result.status, 3);
}

TEST(Run, GivesNoStatusPastItsLimit) {
  for (const int size : {100, 101, 106, 5000}) {
    ShellPc pc;
    give_a_real_shell(pc, "dash");
    const auto result =
        cli::run_at_shell(pc, fmt::format("yes | head -c {}", size), {.limit = 100, .tag = "adfh"});
    EXPECT_EQ(result.output.size(), 100) << size;
    EXPECT_EQ(result.status.has_value(), size == 100) << size;
  }
}

TEST(Run, TypesNothingAwayFromAPromptAndEndsACommandThatHangs) {
  ShellPc login;
  login.shown = "pc# exit\nnas login: ";
  EXPECT_THAT([&] { cli::run_at_shell(login, "ls", {.tag = "adfh"}); },
              ThrowsMessage<Error>(HasSubstr("nothing was typed")));
  EXPECT_TRUE(login.keys.empty());
  ShellPc pc;
  pc.on_line = [](const std::string& line) { return "pc# " + line + "\n"; };
  EXPECT_THAT(([&] { cli::run_at_shell(pc, "sleep 99", {.timeout = 5s, .tag = "adfh"}); }),
              ThrowsMessage<Error>(HasSubstr("ended with Ctrl-C")));
  EXPECT_EQ(pc.entered.size(), 1);
}

}  // namespace
}  // namespace vgac::test
