#include "tests/support/log_trial.hpp"

#include <fmt/core.h>

#include <deque>

#include "daemon/console/console.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/terminal.hpp"
#include "tests/support/transcript.hpp"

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

/// Each character is the printed one, or is marked as unread.
bool stands_for(const std::string& logged, const std::string& printed) {
  const std::u32string characters = characters_of(logged);
  std::u32string truth = characters_of(printed);
  truth.resize(std::max(truth.size(), characters.size()), ' ');
  return std::ranges::equal(characters, truth,
                            [](char32_t read, char32_t shown) { return read == shown || read == U'\ufffd'; });
}

/// In real time the daemon reads on a thread of its own, and drops a report if four are waiting. In virtual
/// time it would lose none, so this drops them as a host does that needs a certain time for each frame.
class SlowReading final : public Observer {
 public:
  explicit SlowReading(Observer& console) : console_(console) {}

  void on_frame(const SharedFrame& frame, Instant time) override {
    unread_ = frame;
    hand_over(time);
  }
  void on_status(const Status& status, Instant time) override {
    if (hand_over(time)) console_.on_status(status, time);
  }

 private:
  /// Returns whether it has caught up.
  bool hand_over(Instant now) {
    // This makes 14 ms for a whole screen at 720x400, which is twice what our test machine needs.
    constexpr Duration kTimeForAPixel = 50ns;
    if (!unread_) return true;
    const Duration time_for_a_frame = kTimeForAPixel * unread_->width() * unread_->height();
    if (busy_until_ - now > 3 * time_for_a_frame) return false;
    busy_until_ = std::max(busy_until_, now) + time_for_a_frame;
    console_.on_frame(std::exchange(unread_, nullptr), now);
    return true;
  }

  Observer& console_;
  SharedFrame unread_;
  Instant busy_until_;
};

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
    const auto found = std::find_if(next, printed.end(),
                                    [&](const Output& output) { return stands_for(line, output.text); });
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
  service::Options options;
  options.sim.fast = true;
  service::FaultBarrier barrier;
  service::Console console(options, barrier);
  SlowReading reading(console);
  rig.listener = &reading;
  rig.run(script.back().time.time_since_epoch() + 8s);
  console.finish();
  std::vector<std::string> logged;
  std::ranges::transform(console.log().lines(1, UINT64_MAX), std::back_inserter(logged),
                         &service::LogLine::text);
  return score_of(script, logged);
}

}  // namespace vgac::test
