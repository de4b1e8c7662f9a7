#include "host/board_report.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "libvgac/base/text.hpp"
#include "libvgac/board/profile_file.hpp"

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
          {"habits",
           {{"info_prefix", link.board().info_prefix()},
            {"relay_base", link.board().relay_base()},
            {"arms_late", speed.arms_late}}},
          {"link",
           {{"bytes_per_second", speed.bytes_per_second},
            {"command_seconds", to_seconds(speed.command)},
            {"copy_seconds_per_byte", speed.copy_seconds_per_byte}}}};
}

json failure_report(const usb::DeviceInfo& device, const std::string& cause,
                    std::span<const usb::RawExchange> exchanges) {
  constexpr uint8_t kCapture = 0xc3;
  constexpr uint8_t kReadBuffer = 0xc4;
  json list = json::array();
  for (const usb::RawExchange& exchange : exchanges) {
    const bool may_hold_screen = exchange.command[0] == kCapture || exchange.command[0] == kReadBuffer;
    const size_t shown = std::min(exchange.moved, may_hold_screen ? 1 : exchange.data.size());
    list.push_back(
        {{"seconds", to_seconds(exchange.sent)},
         {"command",
          fmt::format("{:02x}", fmt::join(std::span(exchange.command).first(exchange.command_size), " "))},
         {"direction", exchange.inward ? "in" : "out"},
         {"asked", exchange.asked},
         {"moved", exchange.moved},
         {"data", fmt::format("{:02x}", fmt::join(std::span(exchange.data).first(shown), " "))},
         {"stalls", exchange.stalls},
         {"status", exchange.code < 0 ? json() : json(exchange.code)},
         {"residue", exchange.residue}});
  }
  return {{"device", device_json(device)}, {"error", printable(cause, 1000)}, {"exchanges", list}};
}

}  // namespace vgac::host
