#include "libvgac/usb/sysfs.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::usb {
namespace {

namespace fs = std::filesystem;

/// Devices come and go while we look, and not all have every attribute. Any other error hides the truth.
void require_absence(const fs::path& path, int error_number) {
  if (error_number == ENOENT || error_number == ENODEV) return;
  throw OpenError(fmt::format("cannot tell which USB devices there are, since {} cannot be read: {}",
                              path.string(), system_reason(error_number)));
}

std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    entries.push_back(entry->path());
  }
  if (error) require_absence(folder, error.value());
  std::ranges::sort(entries);
  return entries;
}

std::string content_of(const fs::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  std::string content;
  if (file && read_up_to(file, size_t{1} << 22, content)) return content;
  require_absence(path, errno);
  return {};
}

std::string attribute(const fs::path& path) { return std::string(trimmed(content_of(path))); }

void note_disks(const fs::path& root, const fs::path& folder, DeviceInfo& device) {
  std::error_code error;
  const std::string prefix = fs::canonical(folder, error).string() + "/";
  const auto mounts = split(attribute(root / "proc/mounts"), "\n");
  for (const fs::path& disk : entries_of(root / "sys/class/block")) {
    if (!fs::canonical(disk, error).string().starts_with(prefix)) continue;
    device.has_capacity |= parse_integer(attribute(disk / "size")).value_or(0) > 0;
    const std::string node = "/dev/" + disk.filename().string() + " ";
    device.mounted |=
        std::ranges::any_of(mounts, [&](const std::string& line) { return line.starts_with(node); });
  }
}

}  // namespace

bool read_descriptors(DeviceInfo& device) {
  constexpr uint8_t kDevice = 1;
  constexpr uint8_t kInterface = 4;
  constexpr uint8_t kEndpoint = 5;
  bool in_storage_interface = false;
  for (std::span<const uint8_t> rest = device.descriptors;
       rest.size() >= 2 && rest[0] >= 2 && rest[0] <= rest.size(); rest = rest.subspan(rest[0])) {
    if (rest[1] == kDevice && rest[0] >= 18) {
      device.vendor_id = static_cast<uint16_t>(rest[8] | rest[9] << 8);
      device.product_id = static_cast<uint16_t>(rest[10] | rest[11] << 8);
    } else if (rest[1] == kInterface && rest[0] >= 9) {
      in_storage_interface = rest[5] == 0x08 && rest[7] == 0x50;
      device.interface_number = rest[2];
      device.endpoint_in = device.endpoint_out = 0;
    } else if (rest[1] == kEndpoint && rest[0] >= 7 && in_storage_interface && (rest[3] & 3) == 2) {
      ((rest[2] & 0x80) != 0 ? device.endpoint_in : device.endpoint_out) = rest[2];
      device.packet_size = static_cast<uint16_t>(rest[4] | rest[5] << 8);
      if (device.endpoint_in != 0 && device.endpoint_out != 0) return true;
    }
  }
  return false;
}

std::vector<DeviceInfo> list_storage_devices(const fs::path& root) {
  // A kernel without USB has no sys/bus/usb, but every kernel has some bus.
  if (entries_of(root / "sys/bus").empty())
    throw OpenError(
        fmt::format("cannot tell which USB devices there are; mount sysfs on {}", (root / "sys").string()));
  std::vector<DeviceInfo> devices;
  for (const fs::path& folder : entries_of(root / "sys/bus/usb/devices")) {
    DeviceInfo device;
    device.port_path = folder.filename().string();
    if (device.port_path.find(':') != std::string::npos) continue;
    const std::string descriptors = content_of(folder / "descriptors");
    device.descriptors.assign(descriptors.begin(), descriptors.end());
    if (!read_descriptors(device)) continue;
    device.bus_number = static_cast<uint8_t>(parse_integer(attribute(folder / "busnum")).value_or(0));
    device.address = static_cast<uint8_t>(parse_integer(attribute(folder / "devnum")).value_or(0));
    device.manufacturer = attribute(folder / "manufacturer");
    device.product = attribute(folder / "product");
    device.serial = attribute(folder / "serial");
    device.full_speed = attribute(folder / "speed") == "12";
    note_disks(root, folder, device);
    devices.push_back(std::move(device));
  }
  return devices;
}

}  // namespace vgac::usb
