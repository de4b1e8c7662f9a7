#include "libvgac/usb/discovery.hpp"

#include <fmt/format.h>

#include "libvgac/base/text.hpp"

namespace vgac::usb {

DeviceSpec::DeviceSpec(std::string_view text) : text_(trimmed(text)) {
  if (text_.empty()) throw InputError("the device is empty; give a port (1-2.3), VID:PID or serial number");
  const auto halves = split(text_, ":");
  if (halves.size() != 2) return;
  const long vendor = parse_integer(halves[0], 16).value_or(-1);
  const long product = parse_integer(halves[1], 16).value_or(-1);
  if (vendor >= 0 && vendor <= 0xffff && product >= 0 && product <= 0xffff) id_ = vendor << 16 | product;
}

bool DeviceSpec::matches(const DeviceInfo& device) const {
  return text_ == device.port_path || lower_case(text_) == lower_case(device.serial) ||
         id_ == (static_cast<uint32_t>(device.vendor_id) << 16 | device.product_id);
}

bool is_known_board(const DeviceInfo& device) { return trimmed(device.product) == "vgaC"; }

std::string objection_to(const DeviceInfo& device) {
  if (device.mounted) return "it is a mounted disk";
  if (device.has_capacity) return "it reports a capacity, so it is a disk";
  if (!device.full_speed) return "it is not a full-speed (USB 1.1) device";
  return {};
}

std::string describe(const DeviceInfo& device) {
  return fmt::format("{} ({:04x}:{:04x} \"{}\")", device.port_path, device.vendor_id, device.product_id,
                     printable(device.product));
}

std::string device_node(const DeviceInfo& device) {
  return fmt::format("/dev/bus/usb/{:03}/{:03}", device.bus_number, device.address);
}

DeviceInfo choose_board(const std::vector<DeviceInfo>& devices, const std::optional<DeviceSpec>& spec) {
  std::vector<DeviceInfo> matching;
  std::vector<std::string> ports;
  for (const DeviceInfo& device : devices) {
    if (spec ? !spec->matches(device) : !is_known_board(device)) continue;
    matching.push_back(device);
    ports.push_back(device.port_path);
  }
  if (matching.empty()) {
    throw NotPluggedIn(fmt::format("no board {}is plugged in; plug it in, or see 'vgactl list'",
                                   spec ? "named " + printable(spec->text()) + " " : ""));
  }
  if (matching.size() > 1) {
    throw OpenError(
        fmt::format("there are boards on ports {}; choose one with --device PORT", fmt::join(ports, ", ")));
  }
  if (const std::string objection = objection_to(matching[0]); !objection.empty()) {
    throw OpenError(fmt::format("refusing {}: {}; see 'vgactl list'", describe(matching[0]), objection));
  }
  return matching[0];
}

}  // namespace vgac::usb
