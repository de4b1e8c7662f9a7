#include "v4l2/announcement.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include "libvgac/base/file.hpp"

namespace vgac::v4l2 {
namespace {

namespace fs = std::filesystem;

bool has_open(const fs::path& process, const fs::path& node) {
  // The process may end while we look, and then it has nothing open.
  std::error_code gone;
  for (fs::directory_iterator file(process / "fd", gone); file != fs::directory_iterator();
       file.increment(gone)) {
    if (fs::read_symlink(file->path(), gone) == node) return true;
  }
  return false;
}

/// Whether PipeWire runs, and has no viewer of the device.
bool is_pipewire_idle(const Loopback& device, const fs::path& root) {
  bool runs = false;
  for (const fs::directory_entry& process : fs::directory_iterator(root / "proc")) {
    if (read_attribute(process.path() / "comm") != "pipewire") continue;
    if (has_open(process.path(), fmt::format("/dev/video{}", device.number))) return false;
    runs = true;
  }
  return runs;
}

}  // namespace

std::vector<std::string> announcing_events(const Loopback& device, const fs::path& root) {
  // PipeWire ignores "change" for a device that it has seen before, so for it the device must seem to be
  // plugged in again. That would cut off its viewers, and it removes the link in /dev/v4l/by-id for a moment,
  // so it is done only where it helps.
  if (is_pipewire_idle(device, root)) return {"remove", "add"};
  return {"change"};
}

void announce(const Loopback& device) {
  const std::string file = fmt::format("/sys/class/video4linux/video{}/uevent", device.number);
  for (const std::string& event : announcing_events(device))
    write_all(Descriptor(open(file.c_str(), O_WRONLY | O_CLOEXEC)), event);
}

}  // namespace vgac::v4l2
