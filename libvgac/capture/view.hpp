#pragma once

#include "libvgac/board/registers.hpp"

namespace vgac {

/// What a capture compares: all three channels, one of them, their OR or their AND, against one threshold.
struct View {
  /// The bits of a 0grb sample that the view depends on.
  [[nodiscard]] uint8_t channel_bits() const;
  [[nodiscard]] const char* name() const;
  [[nodiscard]] bool in_colour() const { return packing == Packing::kTwoPerByte; }
  bool operator==(const View&) const = default;

  Packing packing = Packing::kOr;
  /// Which threshold: the driver puts the BIAS here.
  int step = 0;
};

using Rgb = std::array<uint8_t, 3>;

}  // namespace vgac
