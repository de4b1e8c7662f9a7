#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "libvgac/board/variant.hpp"

namespace vgac {

/// Ticks between samples at the fastest and the slowest of the four rates.
constexpr int finest_divider(ClockBuild build) { return build == ClockBuild::k126MHz ? 2 : 1; }
constexpr int coarsest_divider(ClockBuild build) { return finest_divider(build) + 3; }

/// C_OPTIONS.PACK. All but the first two store eight one-bit samples a byte.
enum class Packing : uint8_t { kOnePerByte, kTwoPerByte, kGreen, kRed, kBlue, kOr, kAnd, kXor };

constexpr int samples_per_byte(Packing packing) {
  return packing == Packing::kOnePerByte ? 1 : packing == Packing::kTwoPerByte ? 2 : 8;
}

/// C_OPTIONS.
struct CaptureOptions {
  /// MOD: 0 is the fastest rate, 3 the slowest.
  uint8_t rate = 2;
  Packing packing = Packing::kOnePerByte;

  static constexpr CaptureOptions for_divider(ClockBuild build, int divider, Packing packing) {
    return {static_cast<uint8_t>(divider - finest_divider(build)), packing};
  }
  static constexpr CaptureOptions decode(uint8_t byte) {
    return {static_cast<uint8_t>(byte >> 4 & 3), static_cast<Packing>(byte & 7)};
  }
  [[nodiscard]] constexpr uint8_t encode() const {
    return static_cast<uint8_t>((rate & 3) << 4 | static_cast<uint8_t>(packing));
  }
  bool operator==(const CaptureOptions&) const = default;
};

/// Half of SYNC_STAT, with the wire's level from VGA_STAT.
struct SyncState {
  bool overflowed = false;
  bool toggle = false;
  bool negative = false;
  bool level = false;

  [[nodiscard]] bool in_pulse() const { return level != negative; }
};

/// Registers 0x00-0x1f.
struct Registers {
  static constexpr size_t kSize = 32;
  /// Empty if there are too few bytes.
  static std::optional<Registers> parse(std::span<const uint8_t> bytes);

  /// Ticks in one unit of H_PERIOD.
  [[nodiscard]] int h_period_unit() const { return build == ClockBuild::k126MHz ? 13 : 10; }
  [[nodiscard]] double line_seconds() const { return h_period * h_period_unit() / tick_rate(build); }
  [[nodiscard]] double frame_seconds() const { return v_period * 1e-4; }

  std::array<uint8_t, kSize> raw{};
  uint8_t version = 0;
  uint8_t bias = 0;
  bool capture_done = false;
  bool interrupt_enabled = false;
  bool interrupt_active_high = false;
  ClockBuild build = ClockBuild::k126MHz;
  /// The comparators now: green 4, red 2, blue 1.
  uint8_t colour = 0;
  SyncState vsync;
  SyncState hsync;
  int v_period = 0;
  int h_period = 0;
  int current_line = 0;
  int max_line = 0;
  int capture_delay = 0;
  int capture_dots = 0;
  int capture_lines = 0;
  int capture_target = 0;
  CaptureOptions options;
  bool capturing = false;
  bool bus_writes_buffer = false;
  bool sync_filter_off = false;
  int capture_buffer_bytes = 0;
  int processor_buffer_bytes = 0;
};

}  // namespace vgac
