#pragma once

#include "libvgac/usb/port.hpp"

namespace vgac::usb {

/// The user's name for one device: a port path (1-2.3), VID:PID, or a serial number.
class DeviceSpec {
 public:
  /// Throws InputError.
  explicit DeviceSpec(std::string_view text);
  [[nodiscard]] bool matches(const DeviceInfo& device) const;
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::optional<uint32_t> id_;
};

bool is_known_board(const DeviceInfo& device);
/// Why the device must be left alone whatever the user calls it; empty if nothing speaks against it.
std::string objection_to(const DeviceInfo& device);
/// For messages: port, ID and product.
std::string describe(const DeviceInfo& device);
/// The file through which programs reach the device.
std::string device_node(const DeviceInfo& device);

/// The named device, or else the only known board. Throws NotPluggedIn if there is none, and OpenError if
/// there are several or it is a disk.
DeviceInfo choose_board(const std::vector<DeviceInfo>& devices, const std::optional<DeviceSpec>& spec);

}  // namespace vgac::usb
