#pragma once

#include "libvgac/board/registers.hpp"

namespace vgac {

/// The part of the signal that one capture stores.
struct Window {
  static constexpr int kMostDots = 2047;

  /// Ticks from the end of HSYNC to the first sample.
  int delay = 0;
  int dots = 0;
  int lines = 0;
  int first_line = 0;
};

/// Bytes in one stored line, with its header.
constexpr int line_bytes(int dots, Packing packing) {
  return 1 + (dots + samples_per_byte(packing) - 1) / samples_per_byte(packing);
}

enum class ReplyKind : uint8_t {
  kData,
  kOverflow,
  /// No sync, or no such line.
  kFailed,
  /// A double-buffered capture had nothing before it.
  kEmpty,
  /// Not what this window and packing can produce.
  kCorrupt,
};

class CaptureReply {
 public:
  /// The longest reply that is not data: 0xAA and the registers.
  static constexpr size_t kFailureSize = 1 + Registers::kSize;

  CaptureReply() = default;
  /// Keeps a view of `bytes`.
  CaptureReply(std::span<const uint8_t> bytes, const Window& window, Packing packing);

  [[nodiscard]] ReplyKind kind() const { return kind_; }
  /// The packed samples of one line of a data reply.
  [[nodiscard]] std::span<const uint8_t> line(int index) const {
    return bytes_.subspan(static_cast<size_t>(index) * stride_ + 1, stride_ - 1);
  }
  /// The registers that came with a failure.
  [[nodiscard]] std::optional<Registers> registers() const;

 private:
  [[nodiscard]] bool is_well_formed(const Window& window, Packing packing) const;

  std::span<const uint8_t> bytes_;
  size_t stride_ = 1;
  ReplyKind kind_ = ReplyKind::kEmpty;
};

}  // namespace vgac
