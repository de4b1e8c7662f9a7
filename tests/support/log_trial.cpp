#include "tests/support/log_trial.hpp"

#include <fmt/core.h>

#include <deque>

#include "tests/support/dice.hpp"
#include "tests/support/terminal.hpp"
#include "tests/support/transcript.hpp"
#include "text/log/line_change.hpp"
#include "text/log/scrollback.hpp"
#include "text/reading/reader.hpp"

namespace vgac::test {
namespace {

struct Output {
  /// A progress bar's earlier states end in no line feed.
  enum class Kind : uint8_t { kLine, kProgress, kClear };

  Kind kind;
  Instant time;
  std::string text;
};

std::string log_line(Dice& dice, int number) {
  if (dice.one_in(3))
    return fmt::format("[   12.34{:04}] pci 0000:00:1f.2: reg 0x10: [io  0xc040-0xc05f]", number);
  if (dice.one_in(4))
    return fmt::format("{:08x}{:08x}  ./file{}", dice.between(0, 1 << 30), dice.between(0, 1 << 30), number);
  std::string line = fmt::format("[   12.34{:04}]", number);
  for (int words = dice.between(1, 6); words > 0; --words)
    line +=
        dice.pick({" usb", " mounted", " EXT4-fs", " device", " error:", " 0x1f4", " (sda1)", " new", " OK"});
  return line;
}

std::vector<Output> script_of(const LogTrial& trial, Instant start, int rows) {
  Dice dice(trial.seed);
  const Duration interval = Duration(1s) / trial.lines_a_second + 137us;
  std::vector<Output> script;
  script.reserve(trial.lines);
  for (int number = 0; number < 8; ++number)
    script.push_back({Output::Kind::kLine, {}, log_line(dice, 9000 + number)});
  Instant time = start;
  const auto add = [&](Output::Kind kind, std::string text) {
    script.push_back({kind, time += interval, std::move(text)});
  };
  for (int number = 0, cleared_at = 0; number < trial.lines; ++number) {
    if (number - cleared_at > 2 * rows && dice.one_in(20)) {
      script.push_back({Output::Kind::kClear, time += 500ms, {}});
      cleared_at = number;
    }
    if (dice.one_in(10)) add(Output::Kind::kLine, "");
    if (dice.one_in(30)) {
      for (int step = 0; step <= 5; ++step)
        add(step < 5 ? Output::Kind::kProgress : Output::Kind::kLine,
            fmt::format("part {} [{:<20}] {}%", number, std::string(size_t{4} * step, '#'), 20 * step));
    }
    const std::string line = log_line(dice, number);
    for (int times = dice.one_in(30) ? dice.between(2, 11) : 1; times > 0; --times)
      add(Output::Kind::kLine, line);
  }
  return script;
}

LogScore score_of(const std::vector<Output>& script, const std::vector<std::string>& logged) {
  std::vector<Output> printed;
  std::ranges::copy_if(script, std::back_inserter(printed),
                       [](const Output& output) { return !output.text.empty(); });
  const auto lines_in = [](auto begin, auto end) {
    return static_cast<int>(
        std::count_if(begin, end, [](const Output& output) { return output.kind == Output::Kind::kLine; }));
  };
  LogScore score{.printed = lines_in(printed.begin(), printed.end())};
  auto next = printed.begin();
  bool follows_a_gap = false;
  const auto skip_to = [&](auto found) {
    const int lost = follows_a_gap ? 0 : lines_in(next, found);
    score.lost_unmarked += lost;
    if (lost > 0) score.faults += fmt::format("lost {} from {}\n", lost, next->text);
  };
  for (const std::string& line : logged) {
    if (line.empty()) {
      ++score.gaps;
      score.faults += "a gap before " + (next == printed.end() ? "the end" : next->text) + "\n";
      follows_a_gap = true;
      continue;
    }
    const auto found = std::find_if(next, printed.end(), [&](const Output& output) {
      return text::compare_lines(text::from_utf8(line), text::from_utf8(output.text)) ==
             text::LineChange::kSame;
    });
    if (found == printed.end()) {
      ++score.false_lines;
      score.faults += "false: " + line + "\n";
      continue;
    }
    skip_to(found);
    score.kept += lines_in(found, found + 1);
    score.partly_unread += line != found->text ? 1 : 0;
    // A gap within a run of equal lines cannot be placed among them.
    follows_a_gap &= found + 1 != printed.end() &&
                     (found[1].text == found->text || found->kind == Output::Kind::kProgress);
    next = found + 1;
  }
  skip_to(printed.end());
  return score;
}

}  // namespace

void LogScore::add(const LogScore& more) {
  *this = {printed + more.printed,
           kept + more.kept,
           partly_unread + more.partly_unread,
           false_lines + more.false_lines,
           lost_unmarked + more.lost_unmarked,
           gaps + more.gaps,
           faults + more.faults};
}

LogScore try_log(const LogTrial& trial, std::string_view board) {
  const bool is_text_mode = trial.width == 720;
  const int rows = is_text_mode ? 25 : 48;
  const std::vector<Output> script = script_of(trial, Instant(is_text_mode ? 6s : 12s), rows);
  const Terminal terminal(is_text_mode ? 9 : 8);
  std::deque<std::string> shown(1);
  const auto step = [&, next = script.begin()](Image& picture,
                                               Instant time) mutable -> std::optional<Instant> {
    if (next == script.end() || next->time > time) return std::nullopt;
    shown.back() = next->text;
    if (next->kind == Output::Kind::kClear) shown = {""};
    if (next->kind == Output::Kind::kLine) shown.emplace_back();
    if (std::ssize(shown) > rows) shown.pop_front();
    picture.fill(0, 0, picture.width(), picture.height(), 0);
    for (int row = 0; row < std::ssize(shown); ++row) terminal.draw(picture, row, 0, shown[row]);
    return next++->time;
  };
  Rig rig(std::make_unique<SteppedSource>(Image(trial.width, rows * Terminal::kCellHeight), step),
          fmt::format("{} seed={}", board, trial.seed));
  text::Reader reader(system_fonts());
  text::Scrollback scrollback;
  std::vector<std::string> logged;
  const auto keep = [&](const std::vector<text::Scrollback::Entry>& entries) {
    std::ranges::transform(entries, std::back_inserter(logged), &text::Scrollback::Entry::text);
  };
  rig.after_frame = [&](Instant now) {
    keep(scrollback.update(text::console_lines(reader.read(*rig.frame)), now));
  };
  // The daemon also hears the driver's status, four times a second.
  const Duration length = script.back().time.time_since_epoch() + 8s;
  for (Duration time = 3s; time < length; time += 250ms)
    rig.at(time, [&] { rig.after_frame(rig.clock.now()); });
  rig.run(length);
  keep(scrollback.flush());
  return score_of(script, logged);
}

}  // namespace vgac::test
