#pragma once

#include "libvgac/board/capture_reply.hpp"

namespace vgac {

/// What SET_OPTION and SET_BIAS decide.
struct Setting {
  int divider = 0;
  Packing packing = Packing::kOr;
  uint8_t bias = 0;
  bool operator==(const Setting&) const = default;
};

/// One capture.
struct Strip {
  [[nodiscard]] size_t bytes() const {
    return static_cast<size_t>(line_bytes(window.dots, setting.packing)) * window.lines;
  }

  Setting setting;
  Window window;
  /// For whoever asked for the strip, to know it when its data comes back a command later.
  int ticket = 0;
  /// It measures a level, so it waits for the threshold up to twice as long as is usual.
  bool needs_an_exact_threshold = false;
};

}  // namespace vgac
