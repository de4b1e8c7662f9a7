#pragma once

#include <optional>
#include <vector>

#include "libvgac/board/front_end.hpp"

namespace vgac {

/// The flat levels of one screen, each as the BIAS at which its comparator flips.
struct LevelsSeen {
  struct Channel {
    /// Of the blanking, if BIAS reaches it.
    std::optional<double> black;
    std::vector<double> flips;
    /// A BIAS beyond all flips at which some level is still lit.
    std::optional<double> still_lit_at;
  };

  std::array<Channel, 3> channels;
  /// The timing is that of a text mode, which nearly always uses the text levels.
  bool in_text_mode = false;
};

/// The screen has some level, and the present curves put each on a text level.
bool are_text_levels(const FrontEnd& front_end, const LevelsSeen& seen);

/// The front end after this screen. The signal does not say what its levels are meant to be, so the curves
/// are tied to black and to the text levels where a screen clearly has them, follow those as they drift, and
/// are left alone by any other screen.
FrontEnd tie_scale(FrontEnd front_end, const LevelsSeen& seen);

}  // namespace vgac
