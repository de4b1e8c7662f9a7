#include "tests/support/sessions.hpp"

#include <fmt/core.h>

#include <cmath>
#include <deque>
#include <utility>

#include "tests/support/dice.hpp"
#include "tests/support/terminal.hpp"

namespace vgac::test {
namespace {

constexpr int kColumns = 80;
constexpr int kLines = 25;
constexpr int kTextModeCell = 9;
constexpr int kCellHeight = Terminal::kCellHeight;

std::string next_log_line(Dice& dice, const std::string& previous, int number) {
  if (dice.one_in(8)) return dice.one_in(2) ? "" : previous;
  if (dice.one_in(2))
    return fmt::format("[   12.34{:04}] pci 0000:00:1f.2: reg 0x10: [io  0xc040-0xc05f]", number);
  std::string line = fmt::format("[   12.34{:04}] ", number);
  for (int words = dice.between(1, 6); words > 0; --words)
    line += dice.pick({"usb ", "mounted ", "EXT4-fs ", "device ", "error: ", "0x1f4 ", "(sda1) ", "new "});
  return line;
}

/// How many pixels of a row are lit otherwise than in the source.
int mislit_pixels(const Frame& frame, int y, std::span<const image::Colour> source, int shift) {
  int mislit = 0;
  for (int x = 0; x < frame.width(); ++x) {
    const int at = x + shift;
    const auto level = [&](int channel) {
      return at >= 0 && at < frame.width() ? frame.pixels.row(y, channel)[at] : 0;
    };
    mislit += is_lit(image::rgb(level(0), level(1), level(2))) != is_lit(source[x]) ? 1 : 0;
  }
  return mislit;
}

}  // namespace

ScrollRecord record_scroll(int lines_a_second, Duration length, std::string_view board, unsigned seed) {
  const Duration start = 9s;
  const Duration interval = Duration(1s) / lines_a_second + 137us;
  const auto steps = static_cast<int>(length / interval);
  Dice dice(seed);
  const Terminal terminal;
  Image log(kColumns * kTextModeCell, (kLines + steps) * kCellHeight);
  std::string line;
  for (int number = 0; number < kLines + steps; ++number) {
    line = next_log_line(dice, line, number);
    terminal.draw(log, number, 0, line, dice.one_in(10) ? 0xffff55 : 0xaaaaaa);
  }
  const auto steps_by = [&](Instant time) {
    return time < Instant(start)
               ? 0
               : std::min<int>(steps, static_cast<int>((time - Instant(start)) / interval) + 1);
  };
  const auto step = [&, done = 0](Image& picture, Instant time) mutable -> std::optional<Instant> {
    if (done == steps_by(time)) return std::nullopt;
    ++done;
    for (int y = 0; y < picture.height(); ++y)
      std::ranges::copy(log.row(y + done * kCellHeight), picture.row(y).begin());
    return Instant(start + (done - 1) * interval);
  };
  const sim::Scene first = scene(tiled(log, log.width(), kLines * kCellHeight));
  Rig rig(std::make_unique<SteppedSource>(first.picture, step), board);
  int shift = 0;
  rig.at(start - 100ms, [&] { shift = best_shift(rig.picture(), first); });
  ScrollRecord record;
  rig.after_frame = [&](Instant now) {
    for (int y = 0; y < rig.frame->height() && now > Instant(start); ++y) {
      const RowState& state = rig.frame->rows[y];
      ++record.rows;
      if (state.is_guess) continue;
      ++record.unmarked;
      // The driver knows the beam's place to a few lines, so a row that was seen as the log moved may be
      // either.
      int mislit = log.width();
      for (const Duration slack : {-300us, 300us}) {
        const auto source = log.row(y + steps_by(state.seen_at + slack) * kCellHeight);
        if (mislit > 0) mislit = std::min(mislit, mislit_pixels(*rig.frame, y, source, shift));
      }
      record.untrue += mislit > 0 ? 1 : 0;
      record.plainly_untrue += mislit > 2 ? 1 : 0;
    }
  };
  rig.run(start + length);
  return record;
}

std::vector<double> time_typing(Duration length, std::string_view board, unsigned seed) {
  struct Keystroke {
    Instant time;
    int line;
    int column;
    char letter;
  };
  constexpr int kFirstLine = 4;
  Dice dice(seed);
  std::vector<Keystroke> keystrokes;
  for (Keystroke next{Instant(20s), kFirstLine, 0}; next.time < Instant(20s + length);) {
    next.letter = static_cast<char>(dice.between('!', '~'));
    keystrokes.push_back(next);
    next.time += (dice.one_in(100)  ? dice.between(5000, 45000)
                  : dice.one_in(12) ? dice.between(500, 5000)
                                    : dice.between(70, 300)) *
                 1ms;
    if (++next.column < kColumns - 1 && (next.column < 10 || !dice.one_in(20))) continue;
    next.column = 0;
    next.line = next.line + 1 < kLines ? next.line + 1 : kFirstLine;
  }
  const Terminal terminal;
  Image typed = few_lines_of_text(kColumns * kTextModeCell, kLines * kCellHeight);
  // The keystrokes that are on the screen and not yet readable.
  std::deque<Keystroke> awaited;
  const auto step = [&, done = size_t{0}](Image& picture, Instant time) mutable -> std::optional<Instant> {
    if (done == keystrokes.size() || keystrokes[done].time > time) return std::nullopt;
    const Keystroke& keystroke = awaited.emplace_back(keystrokes[done++]);
    for (Image* each : {&picture, &typed}) {
      if (keystroke.line == kFirstLine && keystroke.column == 0)
        each->fill(0, kFirstLine * kCellHeight, each->width(), (kLines - kFirstLine) * kCellHeight, 0);
      terminal.draw(*each, keystroke.line, keystroke.column, {&keystroke.letter, 1});
    }
    return keystroke.time;
  };
  Rig rig(std::make_unique<SteppedSource>(typed, step), board);
  std::vector<double> delays;
  const auto is_readable_at = [&](const Keystroke& keystroke, int shift) {
    for (int y = keystroke.line * kCellHeight; y < (keystroke.line + 1) * kCellHeight; ++y) {
      for (int x = std::max(keystroke.column * kTextModeCell, -shift);
           x < (keystroke.column + 1) * kTextModeCell; ++x) {
        if ((rig.frame->pixels.row(y, 1)[x + shift] > 42) != is_lit(typed.at(x, y))) return false;
      }
    }
    return true;
  };
  rig.after_frame = [&](Instant now) {
    std::erase_if(awaited, [&](const Keystroke& keystroke) {
      // The picture moves by a pixel when the text at last shows where it begins.
      const auto fits = [&](int shift) { return is_readable_at(keystroke, shift); };
      if (std::ranges::none_of(std::array{0, 1, -1, 2, -2}, fits)) return false;
      delays.push_back(to_milliseconds(now - keystroke.time));
      return true;
    });
  };
  rig.run(keystrokes.back().time.time_since_epoch() + 5s);
  delays.resize(keystrokes.size(), INFINITY);
  return delays;
}

std::unique_ptr<sim::Source> with_a_cursor(const Image& picture) {
  constexpr Duration kHalfABlink = 114ms;
  const auto step = [kHalfABlink, next = Instant(kHalfABlink)](
                        Image& shown, Instant time) mutable -> std::optional<Instant> {
    if (time < next) return std::nullopt;
    for (const int y : {shown.height() - 19, shown.height() - 18}) {
      for (image::Colour& pixel : shown.row(y).subspan(90, kTextModeCell)) pixel ^= 0xaaaaaa;
    }
    return std::exchange(next, next + kHalfABlink);
  };
  return std::make_unique<SteppedSource>(picture, step);
}

}  // namespace vgac::test
