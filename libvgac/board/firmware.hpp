#pragma once

#include "libvgac/board/link.hpp"

namespace vgac {

/// An image that fits the flash area and that the LPC2148's boot loader will start.
class FirmwareImage {
 public:
  static constexpr size_t kLargestImage = size_t{128} * 1024;
  static constexpr size_t kLargestFile = size_t{4} << 20;

  /// From the content of a raw or Intel HEX file. Throws InputError.
  static FirmwareImage parse(std::string_view file);
  [[nodiscard]] std::span<const uint8_t> bytes() const { return bytes_; }

 private:
  explicit FirmwareImage(std::vector<uint8_t> bytes);

  std::vector<uint8_t> bytes_;
};

using FlashProgress = std::function<void(size_t written, size_t total)>;

/// Reboots into the image only if every write was acknowledged. Otherwise it throws Error, and the board
/// keeps its old firmware.
void flash_firmware(Link& link, const FirmwareImage& image, const FlashProgress& progress);

}  // namespace vgac
