#pragma once

#include <nlohmann/json_fwd.hpp>

#include "libvgac/board/probe.hpp"

namespace vgac::host {

/// The JSON that the daemon and vgactl both give. Outside text in it is printable ASCII.
nlohmann::json device_json(const usb::DeviceInfo& device);
nlohmann::json self_test_json(const SelfTest& result);
/// Descriptors, INQUIRY, a few readings of the registers, and what the probes found. No screen content.
nlohmann::json board_report(Link& link, const BoardProfile& profile, const LinkSpeed& speed);
/// For a device on which the probes failed: the cause, and the last commands with their raw replies. Replies
/// that may hold some of the screen are cut to their first byte.
nlohmann::json failure_report(const usb::DeviceInfo& device, const std::string& cause,
                              std::span<const usb::RawExchange> exchanges);

}  // namespace vgac::host
