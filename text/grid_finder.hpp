#pragma once

#include "libvgac/pixels/frame.hpp"
#include "text/font_library.hpp"
#include "text/screen.hpp"

namespace vgac::text {

/// A grid, and the face that its letters are in, if we have it.
struct Setting {
  bool operator==(const Setting&) const = default;

  Grid grid;
  std::optional<size_t> face;
};

/// Empty if the frame shows no text.
std::optional<Setting> find_setting(const Frame& frame, const FontLibrary& library);

}  // namespace vgac::text
