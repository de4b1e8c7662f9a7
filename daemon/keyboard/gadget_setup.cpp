#include "daemon/keyboard/gadget_setup.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>

namespace vgac::service {

namespace fs = std::filesystem;

// Within the gadget's folder, as vgac-gadget names them.
// The PC sees the functions that are linked into the configuration.
constexpr const char* kDriveFunction = "functions/mass_storage.drive";
constexpr const char* kDriveLink = "configs/c.1/mass_storage.drive";

// A descriptor is a list of items. Each begins with a byte whose two low bits give the length of its value.
// The keys are an input that is an array, and the PC drops any above its logical or its usage maximum.
Usage highest_key_in(std::span<const uint8_t> report_descriptor) {
  constexpr uint8_t kLogicalMaximum = 0x24;
  constexpr uint8_t kUsageMaximum = 0x28;
  constexpr uint8_t kInput = 0x80;
  constexpr uint32_t kConstantOrVariable = 3;
  uint32_t logical_maximum = 0;
  uint32_t usage_maximum = 0;
  for (auto rest = report_descriptor; !rest.empty();) {
    const size_t length = std::min(std::array<size_t, 4>{0, 1, 2, 4}[rest[0] & 3], rest.size() - 1);
    uint32_t value = 0;
    for (size_t byte = length; byte > 0; --byte) value = value << 8 | rest[byte];
    const auto tag = static_cast<uint8_t>(rest[0] & ~3);
    if (tag == kLogicalMaximum) logical_maximum = value;
    if (tag == kUsageMaximum) usage_maximum = value;
    if (tag == kInput && (value & kConstantOrVariable) == 0)
      return static_cast<Usage>(std::min({logical_maximum, usage_maximum, 0xffU}));
    rest = rest.subspan(1 + length);
  }
  return 0xff;
}

bool write_attribute(const fs::path& path, const std::string& value) {
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
  return file && write_all(file, value + "\n");
}

GadgetSetup::GadgetSetup(const fs::path& keyboard_node) {
  struct stat status{};
  if (stat(keyboard_node.c_str(), &status) != 0) return;
  const std::string number = fmt::format("{}:{}", major(status.st_rdev), minor(status.st_rdev));
  std::error_code error;
  for (const fs::path& gadget : fs::directory_iterator("/sys/kernel/config/usb_gadget", error)) {
    for (const fs::path& function : fs::directory_iterator(gadget / "functions", error)) {
      if (read_attribute(function / "dev") != number) continue;
      folder_ = gadget;
      const std::string descriptor = read_file(function / "report_desc", 4096);
      highest_key_ = highest_key_in(std::vector<uint8_t>(descriptor.begin(), descriptor.end()));
    }
  }
}

std::string GadgetSetup::cure_with(const std::string& setting) {
  return fmt::format(
      R"(put {} in /etc/vgac/gadget.conf, and run "sudo systemctl restart vgac-gadget 'vgacd@*'")", setting);
}

fs::path GadgetSetup::mouse_node(bool absolute) const {
  const std::string number =
      is_found()
          ? read_attribute(folder_ / "functions" / (absolute ? "hid.absolute" : "hid.relative") / "dev")
          : "";
  return number.empty() ? "" : "/dev/hidg" + number.substr(number.find(':') + 1);
}

fs::path GadgetSetup::drive_unit() const {
  const fs::path unit = folder_ / kDriveFunction / "lun.0";
  std::error_code error;
  return is_found() && fs::exists(unit, error) ? unit : "";
}

fs::path GadgetSetup::state_file() const {
  return fs::path("/sys/class/udc") / (is_found() ? read_attribute(folder_ / "UDC") : "") / "state";
}

bool GadgetSetup::leave_the_bus(const std::function<bool()>& meanwhile) const {
  const fs::path port_file = folder_ / "UDC";
  const std::string port = read_attribute(port_file);
  if (!is_found() || !write_attribute(port_file, "")) return false;
  const bool is_done = meanwhile();
  const int cause = errno;
  if (!write_attribute(port_file, port)) return false;
  errno = cause;
  return is_done;
}

bool GadgetSetup::drive_comes_and_goes() const {
  // That is the one case in which vgac-gadget lets our group change the configuration.
  std::error_code error;
  const fs::perms rights = fs::status((folder_ / kDriveLink).parent_path(), error).permissions();
  return !error && (rights & fs::perms::group_write) != fs::perms::none;
}

bool GadgetSetup::is_drive_plugged() const {
  std::error_code error;
  return fs::is_symlink(folder_ / kDriveLink, error);
}

bool GadgetSetup::plug_drive(bool is_plugged) const {
  return leave_the_bus([&] {
    const fs::path link = folder_ / kDriveLink;
    return is_drive_plugged() == is_plugged ||
           (is_plugged ? symlink((folder_ / kDriveFunction).c_str(), link.c_str()) : unlink(link.c_str())) ==
               0;
  });
}

}  // namespace vgac::service
