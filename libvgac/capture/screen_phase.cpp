#include "libvgac/capture/screen_phase.hpp"

#include <utility>

namespace vgac {
namespace {

constexpr Duration kLongerThanANewScreen = 1s;
/// A picture that still moves shows that within this time of its last sweep.
constexpr Duration kPauseInMotion = 300ms;

}  // namespace

Phase PhaseTracker::next_phase(int guessed_rows, std::optional<Instant> changed_at, Instant now) const {
  if (phase_ == Phase::kInMotion && now - guessed_at_ < kPauseInMotion) return Phase::kInMotion;
  if (guessed_rows == 0) return Phase::kMeasured;
  const bool is_changing =
      2 * guessed_rows > rows_ && changed_at && now - *changed_at < kLongerThanANewScreen / 2;
  if (!is_changing) return Phase::kGuessing;
  return phase_ == Phase::kRepainting && now - since_ > kLongerThanANewScreen ? Phase::kInMotion
                                                                              : Phase::kRepainting;
}

bool PhaseTracker::update(int guessed_rows, std::optional<Instant> changed_at, Instant now) {
  // A blinking cursor keeps a few rows guessed for ever.
  if (8 * guessed_rows > rows_) guessed_at_ = now;
  const Phase next = next_phase(guessed_rows, changed_at, now);
  if (std::exchange(phase_, next) == next) return false;
  since_ = now;
  return true;
}

}  // namespace vgac
