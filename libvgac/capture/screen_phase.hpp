#pragma once

#include <optional>

#include "libvgac/base/clock.hpp"

namespace vgac {

/// What the screen as a whole is doing. The rate of sampling and the learnt colours follow it.
enum class Phase : uint8_t {
  /// Every row has its colours, and only refinement is left, if anything.
  kMeasured,
  /// Some rows wait for their colours.
  kGuessing,
  /// Most rows have changed, and changes still come in.
  kRepainting,
  /// That has gone on for longer than a new screen takes. It lasts until the rows keep their colours.
  kInMotion,
};

class PhaseTracker {
 public:
  explicit PhaseTracker(int rows) : rows_(rows) {}

  /// `changed_at` is when the last change was found, if any was. True if the phase is another now.
  bool update(int guessed_rows, std::optional<Instant> changed_at, Instant now);
  [[nodiscard]] Phase phase() const { return phase_; }

 private:
  [[nodiscard]] Phase next_phase(int guessed_rows, std::optional<Instant> changed_at, Instant now) const;

  int rows_;
  Phase phase_ = Phase::kGuessing;
  Instant since_;
  /// When more than a few rows were last guesses.
  Instant guessed_at_;
};

}  // namespace vgac
