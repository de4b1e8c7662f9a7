#pragma once

#include "libvgac/picture/estimator.hpp"

namespace vgac {

/// A *film* is a picture of many colours that moves all over. No evidence of it stays true for long, so each
/// row is shown from its latest captures at three thresholds, and nothing is tested.
class Film {
 public:
  /// Both must outlive it.
  Film(Canvas& canvas, const Views& views) : canvas_(canvas), views_(views) {}

  /// Several of these in quick succession begin a film, if the last one's colours were graded.
  void note_new_screen(bool was_graded, Instant now);
  void take(const Sighting& sighting, Instant now);
  [[nodiscard]] bool is_running() const { return is_running_; }
  /// A whole pass has found next to nothing changed. It is no longer running then.
  [[nodiscard]] bool has_just_ended() { return std::exchange(has_ended_, false); }
  /// Passes that have found it changed.
  [[nodiscard]] uint64_t steps() const { return steps_; }

 private:
  Canvas& canvas_;
  const Views& views_;
  Instant new_screen_at_ = Instant(-1h);
  int new_screens_ = 0;
  bool is_running_ = false;
  bool has_ended_ = false;
  /// Of the present pass, in all three channels.
  int compared_rows_ = 0;
  int moved_rows_ = 0;
  uint64_t steps_ = 0;
};

}  // namespace vgac
