// How a benchmark hands its figures to the ledger. tests/support/figures.py does the same for Python.
#pragma once

#include <fmt/core.h>

#include <cstdio>
#include <string>

namespace vgac::bench {

/// What stands for the target of a figure that has none: the direction in which it gets better.
constexpr const char* kLess = "less";
constexpr const char* kMore = "more";
inline std::string at_most(double target) { return fmt::format("<= {:g}", target); }
inline std::string at_least(double target) { return fmt::format(">= {:g}", target); }

struct Figure {
  std::string name;
  /// A time that has not come by the end of its run is infinite.
  double value;
  const char* unit;
  std::string target = kLess;
  /// It depends on the computer, on what else that is doing, or on a program that is not ours.
  bool is_in_real_time = false;
};

inline void report(const Figure& figure) {
  fmt::print("figure\t{}\t{}\t{:.4g}\t{}\t{}\n", figure.name, figure.target, figure.value, figure.unit,
             figure.is_in_real_time ? "real" : "virtual");
  (void)std::fflush(stdout);
}

constexpr double percent(long part, long whole) {
  return 100.0 * static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace vgac::bench
