#include "daemon/keyboard/device_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/file.h>
#include <unistd.h>

#include "libvgac/base/error.hpp"

namespace vgac::service {

Descriptor open_device(const std::filesystem::path& path, std::string_view cure) {
  if (std::error_code error; !std::filesystem::is_character_file(path, error))
    throw Error(fmt::format("there is no device {}; {}", path.string(), cure));
  Descriptor device(open(path.c_str(), O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  if (!device && (errno == EACCES || errno == EPERM))
    throw Error(fmt::format(
        "permission denied on {0}; join the group that 'ls -lL {0}' shows, and log in again", path.string()));
  if (!device) throw Error(fmt::format("cannot open {} ({}); {}", path.string(), system_reason(errno), cure));
  if (flock(device.get(), LOCK_EX | LOCK_NB) != 0)
    throw Error(fmt::format("another program holds {0}; find it with 'sudo fuser -v {0}'", path.string()));
  return device;
}

bool await(const Descriptor& device, short events, Duration patience) {
  pollfd wanted{.fd = device.get(), .events = events};
  const auto milliseconds = static_cast<int>(std::max<long>(0, patience / 1ms));
  return TEMP_FAILURE_RETRY(poll(&wanted, 1, milliseconds)) > 0 && (wanted.revents & events) != 0;
}

}  // namespace vgac::service
