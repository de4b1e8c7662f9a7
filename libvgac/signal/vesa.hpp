#pragma once

#include <vector>

#include "libvgac/base/timing.hpp"

namespace vgac {

Timing cvt_timing(int width, int height, double refresh_rate);
Timing cvt_reduced_timing(int width, int height, double refresh_rate);
Timing gtf_timing(int width, int height, double refresh_rate);

/// The common screen sizes by each of the three formulas, at the round rate nearest to a measured one.
std::vector<Timing> vesa_timings(double measured_refresh_rate);

}  // namespace vgac
