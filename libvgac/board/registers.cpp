#include "libvgac/board/registers.hpp"

#include <algorithm>

namespace vgac {

std::optional<Registers> Registers::parse(std::span<const uint8_t> bytes) {
  if (bytes.size() < kSize) return std::nullopt;
  const auto bit = [&](size_t address, int index) { return (bytes[address] >> index & 1) != 0; };
  const auto word = [&](size_t address, int width) {
    return (bytes[address] << 8 | bytes[address + 1]) & ((1 << width) - 1);
  };
  Registers registers{
      .version = bytes[0x02],
      .bias = bytes[0x03],
      .capture_done = bit(0x04, 7),
      .interrupt_enabled = bit(0x05, 7),
      .interrupt_active_high = bit(0x05, 6),
      .build = bit(0x06, 7) ? ClockBuild::k126MHz : ClockBuild::k100MHz,
      .colour = static_cast<uint8_t>(bytes[0x06] & 7),
      .vsync = {.overflowed = bit(0x07, 7),
                .toggle = bit(0x07, 6),
                .negative = bit(0x07, 4),
                .level = bit(0x06, 5)},
      .hsync = {.overflowed = bit(0x07, 3),
                .toggle = bit(0x07, 2),
                .negative = bit(0x07, 0),
                .level = bit(0x06, 4)},
      // The specification gives V_PERIOD a width of 8 but two addresses; either reading fits in a word.
      .v_period = word(0x08, 16),
      .h_period = word(0x0a, 9),
      .current_line = word(0x0c, 11),
      .max_line = word(0x0e, 11),
      .capture_delay = word(0x10, 13),
      .capture_dots = word(0x12, 11),
      .capture_lines = word(0x14, 11),
      .capture_target = word(0x16, 11),
      .options = CaptureOptions::decode(bytes[0x18]),
      .capturing = bit(0x19, 7),
      .bus_writes_buffer = bit(0x1b, 7),
      .sync_filter_off = bit(0x1b, 6),
      .capture_buffer_bytes = word(0x1c, 16),
      .processor_buffer_bytes = word(0x1e, 16),
  };
  std::ranges::copy(bytes.first(kSize), registers.raw.begin());
  return registers;
}

}  // namespace vgac
