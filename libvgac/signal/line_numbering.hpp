#pragma once

#include <array>

#include "libvgac/base/range.hpp"
#include "libvgac/board/registers.hpp"

namespace vgac {

/// How the board numbers the lines of one signal. The specification does not say at which edge of VSYNC the
/// count begins, nor whether MAX_LINE is the last number or the total. Readings of the raw VSYNC bit together
/// with the line number, taken near the wrap of the count, show both. Lines before the wrap have negative
/// numbers here.
class LineNumbering {
 public:
  /// `expected_pulse`: the lines that VSYNC is thought to cover. `expects_gap`: MAX_LINE is thought to be the
  /// total.
  LineNumbering(int max_line, Range expected_pulse, bool expects_gap);

  void add(const Registers& registers);

  /// One number at the wrap never comes, so a frame has only MAX_LINE lines.
  [[nodiscard]] bool has_gap() const;
  /// The likeliest lines for VSYNC to cover, given the readings so far.
  [[nodiscard]] Range pulse() const;
  /// A line whose reading would settle something; empty once the gap and the end of the pulse are certain,
  /// and, if `width_too`, its beginning.
  [[nodiscard]] std::optional<int> line_to_read(bool width_too) const;

 private:
  static constexpr int kReach = 20;
  struct Readings {
    int in_pulse = 0;
    int outside = 0;

    [[nodiscard]] int all() const { return in_pulse + outside; }
  };

  /// By the board's own number, which may skip one.
  [[nodiscard]] const Readings& numbered(int number) const { return readings_[number + kReach]; }
  /// By lines from the wrap, with no gap.
  [[nodiscard]] Readings at(int line) const;
  [[nodiscard]] std::optional<bool> proven_gap() const;

  int max_line_;
  Range expected_pulse_;
  bool expects_gap_;
  std::array<Readings, 2 * kReach + 1> readings_{};
};

}  // namespace vgac
