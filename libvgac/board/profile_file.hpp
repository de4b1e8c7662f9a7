#pragma once

#include <filesystem>

#include "libvgac/board/profile.hpp"

namespace vgac {

std::string profile_to_json(const BoardProfile& profile);
/// Empty if the text is damaged, or of a format that this version does not know.
std::optional<BoardProfile> profile_from_json(std::string_view text);

/// Where a board's profile lives: under its serial number if it has one, else under its port.
std::filesystem::path profile_path(const std::filesystem::path& state_dir, const usb::DeviceInfo& device);

}  // namespace vgac
