#pragma once

#include "libvgac/picture/estimate/census.hpp"

namespace vgac {

/// What each colour of the palette is drawn as. The signal does not say exactly what its levels are meant to
/// be, so one that is near a text level, or nearly grey, is drawn as that. Nothing is learnt from these.
class Tones {
 public:
  /// True if any colour is drawn otherwise now.
  bool update(const Palette& palette, const Census& census, const Views& views, const FrontEnd& front_end);
  [[nodiscard]] const std::array<uint8_t, 3>& of(int colour) const { return drawn_[colour]; }
  /// For a free pixel.
  [[nodiscard]] uint8_t of_level(int channel, uint8_t level) const { return free_levels_[channel][level]; }

 private:
  /// What lies above this is beyond the thresholds.
  std::array<int, 3> brightest_{};
  std::array<std::array<uint8_t, 256>, 3> free_levels_{};
  ByColour<std::array<uint8_t, 3>> drawn_{};
  /// What each is drawn as unless it is only a speck of another.
  ByColour<std::array<uint8_t, 3>> own_{};
  /// The levels from which each was chosen, and how.
  ByColour<Shade> sources_{};
  ByColour<int> rules_{};
};

}  // namespace vgac
