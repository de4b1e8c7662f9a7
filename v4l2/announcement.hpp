#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "v4l2/loopback_module.hpp"

namespace vgac::v4l2 {

/// The udev events that make this host's programs notice that the device has become a camera.
std::vector<std::string> announcing_events(const Loopback& device, const std::filesystem::path& root = "/");

/// Sends those events. Needs root.
void announce(const Loopback& device);

}  // namespace vgac::v4l2
