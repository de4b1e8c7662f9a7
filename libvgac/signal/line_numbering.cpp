#include "libvgac/signal/line_numbering.hpp"

#include <cstdlib>

namespace vgac {
namespace {

constexpr int kWidestPulse = 16;
/// A counter may begin this many lines from the edge that starts it.
constexpr int kLargestOffset = 2;

}  // namespace

LineNumbering::LineNumbering(int max_line, Range expected_pulse, bool expects_gap)
    : max_line_(max_line), expected_pulse_(expected_pulse), expects_gap_(expects_gap) {}

void LineNumbering::add(const Registers& registers) {
  const int number = registers.current_line - (registers.current_line > max_line_ / 2 ? max_line_ + 1 : 0);
  if (registers.max_line != max_line_ || std::abs(number) > kReach) return;
  Readings& readings = readings_[number + kReach];
  // Capped, since a signal may last for years.
  if (readings.all() < 1000) ++(registers.vsync.in_pulse() ? readings.in_pulse : readings.outside);
}

std::optional<bool> LineNumbering::proven_gap() const {
  if (numbered(-1).all() > 0 && numbered(0).all() > 0) return false;
  // The line numbers may run from 0 or from 1. A number is taken not to exist if readings have hit both its
  // neighbours this often and never hit it, which chance would seldom do.
  for (const int number : {-1, 0}) {
    const int before = numbered(number - 1).all();
    const int after = numbered(number + 1).all();
    if (numbered(number).all() == 0 && std::min(before, after) >= 4 && before + after >= 14) return true;
  }
  return std::nullopt;
}

bool LineNumbering::has_gap() const { return proven_gap().value_or(expects_gap_); }

LineNumbering::Readings LineNumbering::at(int line) const {
  if (!has_gap() || line > 0) return numbered(line);
  if (line < 0) return numbered(line - 1);
  return numbered(0).all() > 0 ? numbered(0) : numbered(-1);
}

Range LineNumbering::pulse() const {
  Range best;
  int least_cost = 1 << 30;
  for (int width = 1; width <= kWidestPulse; ++width) {
    for (int offset = -kLargestOffset; offset <= kLargestOffset; ++offset) {
      for (const Range pulse : {Range{offset - width, offset}, Range{offset, offset + width}}) {
        int cost = 8 * std::abs(width - expected_pulse_.size()) +
                   (pulse == expected_pulse_ ? 0 : 1 + std::abs(offset));
        for (int line = 1 - kReach; line < kReach; ++line)
          cost += 1000 * (pulse.contains(line) ? at(line).outside : at(line).in_pulse);
        if (cost >= least_cost) continue;
        least_cost = cost;
        best = pulse;
      }
    }
  }
  return best;
}

std::optional<int> LineNumbering::line_to_read(bool width_too) const {
  const Range lines = pulse();
  for (const int line : {lines.end - 1, lines.end, width_too ? lines.begin : lines.end,
                         width_too ? lines.begin - 1 : lines.end}) {
    // A number that never comes cannot be read, and the search for the gap has to show that first.
    if (at(line).all() == 0 && (proven_gap() || (line != 0 && line != -1))) return line;
  }
  if (proven_gap()) return std::nullopt;
  const int missing = numbered(-1).all() == 0 ? -1 : 0;
  const int before = numbered(missing - 1).all();
  const int after = numbered(missing + 1).all();
  // If aiming at it has failed twice, aim at the less visited side of the wrap, which is just as near.
  if (before + after < 2 && !has_gap()) return missing;
  return before < after ? missing - (has_gap() ? 0 : before % 2) : missing + (has_gap() ? 1 : after % 2);
}

}  // namespace vgac
