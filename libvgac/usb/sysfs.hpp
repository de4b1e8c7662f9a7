#pragma once

#include <filesystem>

#include "libvgac/usb/port.hpp"

namespace vgac::usb {

/// Every Bulk-Only mass-storage device, by port. It reads what the kernel already knows, so it needs no
/// permission, disturbs no device, and works inside a udev rule. `root` holds sys/ and proc/. Throws
/// OpenError if any of that cannot be read, since an empty list would pass for an unplugged board.
std::vector<DeviceInfo> list_storage_devices(const std::filesystem::path& root = "/");

/// Fills in IDs, interface and endpoints from `device.descriptors`; false if there is no Bulk-Only interface.
bool read_descriptors(DeviceInfo& device);

}  // namespace vgac::usb
