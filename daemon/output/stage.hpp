#pragma once

#include "daemon/config/options.hpp"
#include "daemon/output/output.hpp"

namespace vgac::service {

/// A screen that says why there is no picture, and what to do.
Frame draw_card(State state, const std::string& detail);

/// Decides what viewers see: the live picture, or what stands in for it.
class Stage {
 public:
  explicit Stage(NoSignalStyle style) : style_(style) {}

  Shot show_picture(const SharedFrame& frame, Instant time);
  /// Empty if viewers go on seeing the same.
  std::optional<Shot> show_status(const Status& status, Instant time);

 private:
  NoSignalStyle style_;
  SharedFrame picture_;
  bool live_ = false;
  /// When the live picture ended, while it is still on show.
  std::optional<Instant> held_since_;
  std::optional<std::pair<State, std::string>> explained_;
};

}  // namespace vgac::service
