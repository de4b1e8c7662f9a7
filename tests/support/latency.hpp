#pragma once

#include "tests/support/rig.hpp"

namespace vgac::test {

/// For each scene after the first, the milliseconds from its start until a published frame matches it.
/// A scene that is never matched counts as infinitely late.
std::vector<double> latencies(const std::vector<sim::Scene>& scenes, Match match, std::string_view board = {},
                              const DriverSettings& settings = {});

/// The same, until the change is *readable*: in its rectangle, wrongly lit or dark pixels are at most 1 % of
/// the lit ones.
std::vector<double> times_until_readable(const std::vector<sim::Scene>& scenes, std::string_view board);

/// By nearest rank.
double percentile(std::vector<double> values, double share);

/// The steps of a recording that add one character beside the one before.
std::vector<double> only_typed_characters(const std::vector<sim::Scene>& scenes,
                                          const std::vector<double>& values);

/// A screen full of kernel log, which from `start` on moves up by some lines at each step.
std::vector<sim::Scene> stepping_log(int width, int height, Duration start, int steps, Duration interval,
                                     int lines_a_step = 1);

/// A still screen on which, every few seconds, one channel of one random pixel moves by 85.
std::vector<sim::Scene> lone_pixel_changes(Image picture, int count, unsigned seed);

}  // namespace vgac::test
