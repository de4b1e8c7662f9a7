// The commands that look at what their keys have done.
#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <random>

#include "cli/commands.hpp"
#include "cli/loop/aim.hpp"
#include "cli/loop/echo.hpp"
#include "cli/loop/run.hpp"
#include "cli/loop/select.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

std::atomic<bool>& ctrl_c_is_pending() {
  static std::atomic<bool> is_pending = false;
  return is_pending;
}

/// The first Ctrl-C then only ends the next look, so that the PC can be left in order. A second one ends us.
void put_off_ctrl_c() {
  struct sigaction action{};
  sigaction(SIGINT, nullptr, &action);
  // A shell has its background jobs ignore Ctrl-C.
  if (action.sa_handler == SIG_IGN) return;
  action.sa_handler = [](int) { ctrl_c_is_pending() = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
}

std::u32string cells_of(const std::string& lines, size_t columns, size_t rows) {
  std::u32string cells;
  size_t row = 0;
  for (const char32_t character : text::from_utf8(terminal_text(lines)))
    character == '\n' ? cells.resize(++row * columns, ' ') : cells.push_back(character);
  cells.resize(rows * columns, ' ');
  return cells;
}

std::vector<text::Highlight> marks_in(const json& listing) {
  std::vector<text::Highlight> marks;
  for (const json& one : listing) {
    const int column = one["column"];
    marks.push_back({one["row"],
                     {column, column + one["width"].get<int>()},
                     text::from_utf8(terminal_text(one["text"])),
                     one["sure"],
                     one["sure_where_read"],
                     colour_in(one, "ink"),
                     colour_in(one, "paper")});
  }
  return marks;
}

Look look_in(const json& document) {
  if (!document.contains("sure_text"))
    throw Error("the daemon is too old for this command; upgrade it, and restart it");
  Look look{.is_live = document["live"]};
  for (const json& line : document["approximate"]) {
    const int left = line["left"];
    const int top = line["top"];
    look.approximate.push_back(
        {line["text"], {left, left + line["width"].get<int>()}, {top, top + line["height"].get<int>()}});
  }
  const json& grid = document["grid"];
  if (grid.is_null()) return look;
  look.left = grid["left"];
  look.top = grid["top"];
  look.cell_width = grid["cell_width"];
  look.cell_height = grid["cell_height"];
  look.columns = std::max<size_t>(grid["columns"].get<size_t>(), 1);
  look.cells = cells_of(document["text"], look.columns, grid["rows"]);
  look.sure_cells = cells_of(document["sure_text"], look.columns, grid["rows"]);
  if (const json& cursor = document["cursor"]; !cursor.is_null())
    look.cursor = cursor["row"].get<size_t>() * look.columns + cursor["column"].get<size_t>();
  look.highlights = marks_in(document["highlights"]);
  look.other_marks = marks_in(document["other_marks"]);
  return look;
}

class PcBehindDaemon final : public Pc {
 public:
  PcBehindDaemon(const Context& context, const TextToType& typing)
      : client_(client_for_keys(context)),
        query_("?keymap=" + escaped(typing.layout) +
               "&delay=" + (typing.delay.empty() ? "0.01" : escaped(typing.delay))) {
    put_off_ctrl_c();
  }

  Look look() override {
    if (ctrl_c_is_pending().exchange(false)) throw Interrupted("stopped by Ctrl-C");
    return look_in(client_.call("GET", "/api/screen.json"));
  }
  void type(const std::string& text) override {
    Client(client_).patient().call("POST", "/api/hid/print" + query_, text);
  }
  void press(const std::string& chord, size_t times) override {
    constexpr size_t kMostAtOnce = 1000;
    for (; times > 0; times -= std::min(times, kMostAtOnce)) {
      const std::vector chords(std::min(times, kMostAtOnce), chord);
      // Firmware can miss a short stroke, so only a run of them is hurried.
      const std::string query = times > 1 ? query_ : query_.substr(0, query_.find('&'));
      Client(client_).patient().call("POST", "/api/hid/chords" + query,
                                     fmt::format("{}", fmt::join(chords, " ")));
    }
  }
  Clock& clock() override { return clock_; }

 private:
  Client client_;
  std::string query_;
  SystemClock clock_;
};

/// A line end would be an Enter that nobody has checked, and a tab is not echoed as itself.
void require_one_line(const std::string& line, size_t longest, const char* what) {
  const std::u32string characters = text::from_utf8(line);
  if (trimmed(line).empty() || characters.size() > longest || text::to_utf8(characters) != line ||
      !std::ranges::all_of(characters, text::is_printable))
    throw UsageError(
        fmt::format("nothing was typed, since {} must be one line of 1 to {} characters in UTF-8, "
                    "without tabs; give it in parts",
                    what, longest));
}

template <typename Matcher>
Matcher matcher_for(const std::string& pattern) try {
  return Matcher(pattern);
} catch (const InputError& failure) {
  throw UsageError(failure.what());
}

std::string new_tag() {
  // Letters that no font makes alike.
  constexpr std::string_view kLetters = "adfhkprstxy";
  std::random_device dice;
  std::string tag(6, 0);
  for (char& letter : tag) letter = kLetters[dice() % kLetters.size()];
  return tag;
}

/// A pipe that is open and empty, as ssh and most programs give one, is no input.
bool has_input() {
  pollfd events{.fd = STDIN_FILENO, .events = POLLIN};
  if (isatty(STDIN_FILENO) != 0 || poll(&events, 1, 0) <= 0) return false;
  // Neither way takes a byte, which may be meant for the next command. Only a file has a place to read at.
  const off_t place = lseek(STDIN_FILENO, 0, SEEK_CUR);
  int waiting = 0;
  return place >= 0 ? pread(STDIN_FILENO, &waiting, 1, place) > 0
                    : ioctl(STDIN_FILENO, FIONREAD, &waiting) == 0 && waiting > 0;
}

void refuse_input(const char* outcome) {
  if (has_input())
    throw Error(fmt::format(
        "{}: standard input holds data, and a command on the PC gets none; if it needs none, add </dev/null",
        outcome));
}

/// Byte for byte, except that a terminal gets nothing that it would obey.
void pass_on(const std::string& bytes, FILE* stream) {
  std::string passed;
  if (isatty(fileno(stream)) != 0) {
    for (const char32_t one : text::from_utf8(bytes)) {
      const bool is_control = (one < ' ' && one != '\n' && one != '\t') || (one >= 0x7f && one < 0xa0);
      passed += text::to_utf8(std::u32string(1, is_control ? text::kUnread : one));
    }
  } else {
    passed = bytes;
  }
  if (std::fwrite(passed.data(), 1, passed.size(), stream) != passed.size() || std::fflush(stream) != 0)
    throw Error("the command has run, but its output cannot be written: " + system_reason(errno));
}

}  // namespace

void select(const Context& context, const std::string& pattern, bool enter) {
  const auto wanted = matcher_for<text::Pattern>(pattern);
  PcBehindDaemon pc(context, {});
  const std::string entry = select_entry(pc, wanted);
  if (enter) pc.press("enter", 1);
  tell(context, entry, {{"entry", entry}, {"entered", enter}});
}

void click(const Context& context, const Click& given) {
  if (given.pattern.empty() == given.pixel.empty()) throw UsageError("give either X and Y, or --text");
  Target target;
  if (given.pattern.empty()) {
    target = {{}, given.pixel.at(0), given.pixel.at(1)};
  } else {
    const auto wanted = matcher_for<text::Pattern>(given.pattern);
    PcBehindDaemon pc(context, {});
    target = aim_at(pc, wanted);
  }
  client_for_keys(context).call(
      "POST", fmt::format("/api/hid/click?x={}&y={}&button={}", target.x, target.y, given.button));
  tell(context,
       fmt::format("Clicked at {} {}{}.", target.x, target.y,
                   target.text.empty() ? "" : ", on '" + text::printable_line(target.text) + "'"),
       {{"x", target.x}, {"y", target.y}, {"text", target.text}});
}

void type_checked(const Context& context, const TextToType& given) {
  constexpr size_t kLongestLine = 1000;
  std::string line = text_to_type(given);
  if (line.ends_with('\n')) line.pop_back();
  require_one_line(line, kLongestLine, "a text to be checked");
  PcBehindDaemon pc(context, given);
  enter_checked(pc, line);
  tell(context, "The screen has echoed the line, and Enter was pressed.",
       {{"sent", text::from_utf8(line).size() + 1}});
}

int run_command(const Context& context, const CommandToRun& given, const TextToType& typing) try {
  const std::string command = fmt::format("{}", fmt::join(given.words, " "));
  require_one_line(command, RunOptions::kLongestCommand, "the command");
  RunOptions options{matcher_for<Prompt>(given.prompt), from_seconds(given.timeout), given.limit, new_tag()};
  if (isatty(STDERR_FILENO) != 0) {
    options.on_progress = [](size_t read, size_t total) {
      fmt::print(stderr, "\r\x1b[K{}", read < total ? fmt::format("{} % read ", 100 * read / total) : "");
    };
  }
  // The writer of a pipe may be slow, so its input is looked for again before the first key, and at the end.
  options.before_typing = [] { refuse_input("nothing was typed"); };
  options.before_typing();
  PcBehindDaemon pc(context, typing);
  const CommandResult result = run_at_shell(pc, command, options);
  if (context.json) {
    const json all = {{"status", result.status ? json(*result.status) : json()},
                      {"output", result.output},
                      {"errors", result.errors}};
    pass_on(all.dump(-1, ' ', true, json::error_handler_t::replace) + "\n", stdout);
  } else {
    pass_on(result.output, stdout);
    pass_on(result.errors, stderr);
  }
  if (!result.status)
    throw Error(
        fmt::format("the command has run, but only the first {} bytes of its output were kept, and not its "
                    "status; --limit keeps more",
                    given.limit));
  refuse_input("the command has run, but without its input");
  return *result.status;
} catch (const UsageError&) {
  throw;
} catch (const Interrupted&) {
  throw;
} catch (const TimedOut& failure) {
  return complain(failure, CommandToRun::kStatusAtTimeout);
} catch (const std::exception& failure) {
  return complain(failure, CommandToRun::kStatusOfOwnFailure);
}

}  // namespace vgac::cli
