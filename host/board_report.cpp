#include "host/board_report.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "libvgac/base/text.hpp"

namespace vgac::host {

using nlohmann::json;

json device_json(const usb::DeviceInfo& device) {
  return {{"port", device.port_path},
          {"id", fmt::format("{:04x}:{:04x}", device.vendor_id, device.product_id)},
          {"manufacturer", printable(device.manufacturer)},
          {"product", printable(device.product)},
          {"serial", printable(device.serial)},
          {"descriptors", fmt::format("{:02x}", fmt::join(device.descriptors, ""))}};
}

json self_test_json(const SelfTest& result) {
  return {{"passed", result.wrong_bytes == 0},
          {"bytes", result.bytes},
          {"wrong_bytes", result.wrong_bytes},
          {"write_bytes_per_second", result.write_bytes_per_second},
          {"read_bytes_per_second", result.read_bytes_per_second},
          {"command_seconds", result.command_seconds}};
}

json board_report(Link& link, const BoardProfile& profile, const LinkSpeed& speed) {
  Inquiry inquiry;
  link.insist([&](Board& board) { inquiry = board.inquiry(); });
  json readings = json::array();
  for (int reading = 0; reading < 8; ++reading)
    readings.push_back(fmt::format("{:02x}", fmt::join(link.get_info().raw, " ")));
  return {{"device", device_json(link.port().info())},
          {"inquiry",
           {{"type", inquiry.device_type},
            {"vendor", inquiry.vendor},
            {"product", inquiry.product},
            {"revision", inquiry.revision}}},
          {"registers", readings},
          {"profile", json::parse(profile_to_json(profile))},
          {"link",
           {{"bytes_per_second", speed.bytes_per_second},
            {"command_seconds", to_seconds(speed.command)},
            {"copy_seconds_per_byte", speed.copy_seconds_per_byte}}}};
}

}  // namespace vgac::host
