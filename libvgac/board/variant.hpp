// The ways in which boards differ from each other.
#pragma once

#include <cstdint>

#pragma GCC visibility push(default)
namespace vgac {

/// The FPGA's two builds.
enum class ClockBuild : uint8_t { k100MHz, k126MHz };

constexpr double tick_rate(ClockBuild build) { return build == ClockBuild::k126MHz ? 126e6 : 100e6; }

enum class ByteOrder : uint8_t { kBig, kLittle };

/// What the specification leaves open about the commands' fields.
struct Dialect {
  ByteOrder byte_order = ByteOrder::kBig;
  /// The board captures one more dot and line than it is told.
  bool counts_from_zero = false;
  bool operator==(const Dialect&) const = default;
};

}  // namespace vgac
#pragma GCC visibility pop
