#include "libvgac/capture/view.hpp"

#include "libvgac/pixels/kernels.hpp"

namespace vgac {

uint8_t View::channel_bits() const {
  switch (packing) {
    case Packing::kRed: return kChannelBits[0];
    case Packing::kGreen: return kChannelBits[1];
    case Packing::kBlue: return kChannelBits[2];
    default: return 7;
  }
}

const char* View::name() const {
  switch (packing) {
    case Packing::kRed: return "red";
    case Packing::kGreen: return "green";
    case Packing::kBlue: return "blue";
    case Packing::kOr: return "any channel";
    case Packing::kAnd: return "every channel";
    default: return "colour";
  }
}

}  // namespace vgac
