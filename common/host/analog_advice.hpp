#pragma once

#include <string>
#include <vector>

#include "libvgac/board/profile.hpp"

namespace vgac::host {

struct AnalogFinding {
  std::string check;
  std::string detail;
  /// Empty if there is nothing to improve.
  std::string advice;
};

/// What the driver has measured of the source, the cable and the comparators, in words for the board's owner.
std::vector<AnalogFinding> analog_findings(const BoardProfile& profile);

}  // namespace vgac::host
