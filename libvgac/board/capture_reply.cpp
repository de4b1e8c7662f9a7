#include "libvgac/board/capture_reply.hpp"

namespace vgac {

CaptureReply::CaptureReply(std::span<const uint8_t> bytes, const Window& window, Packing packing)
    : bytes_(bytes),
      stride_(static_cast<size_t>(line_bytes(window.dots, packing))),
      kind_(ReplyKind::kCorrupt) {
  if (bytes.empty()) return;
  if (bytes[0] == 0xff && is_well_formed(window, packing)) kind_ = ReplyKind::kData;
  if (bytes[0] == 0xee) kind_ = ReplyKind::kOverflow;
  if (bytes[0] == 0xaa) kind_ = ReplyKind::kFailed;
  if (bytes[0] == 0x00) kind_ = ReplyKind::kEmpty;
}

std::optional<Registers> CaptureReply::registers() const {
  if (kind_ != ReplyKind::kFailed) return std::nullopt;
  return Registers::parse(bytes_.subspan(1));
}

bool CaptureReply::is_well_formed(const Window& window, Packing packing) const {
  if (window.dots <= 0 || window.lines <= 0 || bytes_.size() != stride_ * static_cast<size_t>(window.lines))
    return false;
  // Data bytes can be 0xFF too, so headers are found by position and never by search.
  const uint8_t marker_bits = packing == Packing::kOnePerByte ? 0xf8 : 0x88;
  const int per_byte = samples_per_byte(packing);
  const auto marked_bytes = static_cast<size_t>(per_byte == 8 ? 0 : window.dots / per_byte);
  uint8_t wrong = 0;
  for (int index = 0; index < window.lines; ++index) {
    wrong |= static_cast<uint8_t>(~bytes_[static_cast<size_t>(index) * stride_]);
    for (const uint8_t byte : line(index).first(marked_bytes)) wrong |= (byte & marker_bits) ^ 0x80;
  }
  return wrong == 0;
}

}  // namespace vgac
