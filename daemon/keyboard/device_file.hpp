#pragma once

#include "libvgac/base/clock.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::service {

/// Opens a keyboard's device for us alone, and so that no read or write blocks. Throws Error, with `cure` if
/// there is no such device.
Descriptor open_device(const std::filesystem::path& path, std::string_view cure);
/// Whether one of poll's `events` came within that time.
bool await(const Descriptor& device, short events, Duration patience);

}  // namespace vgac::service
