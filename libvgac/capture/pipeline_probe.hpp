#pragma once

#include "libvgac/capture/capture_unit.hpp"

namespace vgac {

/// What the firmware makes of double-buffered captures.
enum class Pipeline : uint8_t {
  /// The next capture runs while the previous one is sent.
  kOverlapped,
  /// The next capture is armed only after that, or the host was too busy to show otherwise.
  kArmsLate,
  /// Replies do not come whole unless all captures have one size, so only normal captures are of use.
  kUnusable,
};

/// Nothing may be in flight. Throws SignalChanged.
Pipeline probe_pipeline(CaptureUnit& unit, const BoardProfile& profile, const LinkSpeed& speed);

}  // namespace vgac
