// A Linux host with a USB device port can itself be the keyboard. The kernel holds one report until the PC
// fetches it, so a write means only that the report is waiting. It has been fetched when there is room again.
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "daemon/keyboard/device_file.hpp"
#include "daemon/keyboard/port.hpp"
#include "libvgac/base/error.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;

/// Firmware fetches at least ten times a second.
constexpr Duration kFetchTime = 500ms;

/// The file in configfs that names the USB port of the gadget with this node. Empty if there is none.
fs::path port_file_of(const Descriptor& node) {
  struct stat status{};
  fstat(node.get(), &status);
  const std::string number = fmt::format("{}:{}", major(status.st_rdev), minor(status.st_rdev));
  std::error_code error;
  for (const fs::path& gadget : fs::directory_iterator("/sys/kernel/config/usb_gadget", error)) {
    for (const fs::path& function : fs::directory_iterator(gadget / "functions", error)) {
      if (read_attribute(function / "dev") == number) return gadget / "UDC";
    }
  }
  return {};
}

/// A waiting key would arrive whenever the PC wakes, and can be taken back only by leaving the bus for a
/// moment. The kernel then makes the node anew, so it is closed first.
void leave_the_bus(Descriptor node) {
  const fs::path port_file = port_file_of(node);
  node = Descriptor();
  const std::string port = read_attribute(port_file);
  for (const std::string& binding : {std::string(), port}) {
    if (!write_all(Descriptor(open(port_file.c_str(), O_WRONLY | O_CLOEXEC)), binding + "\n"))
      throw Error(
          "the PC takes no keys, and the last one cannot be taken back, so it may yet arrive; set the gadget "
          "up with vgac-gadget.service");
  }
}

class Gadget final : public KeyboardPort {
 public:
  Gadget(const fs::path& node, Leds& leds)
      : device_(open_device(node, "run 'sudo systemctl enable --now vgac-gadget'")), leds_(leds) {}

  void send(const Report& report) override {
    const bool is_waiting = await(device_, POLLOUT, kFetchTime) &&
                            write(device_.get(), report.data(), report.size()) == std::ssize(report);
    if (is_waiting && await(device_, POLLOUT, kFetchTime)) {
      last_ = report;
      return;
    }
    // Some controllers take a report into a buffer of their own, so the one before may be waiting too.
    if ((is_waiting && report != Report{}) || last_ != Report{}) leave_the_bus(std::move(device_));
    throw Error("the PC takes no keys from the gadget; turn the PC on or wake it, and check the USB cable");
  }

  Leds check() override {
    // Only a report shows whether the PC is fetching, and repeating the last one changes nothing.
    send(last_);
    for (uint8_t bits = 0; read(device_.get(), &bits, 1) == 1;) leds_ = Leds::from_bits(bits);
    return leds_;
  }

 private:
  Descriptor device_;
  Leds& leds_;
  Report last_{};
};

}  // namespace

KeyboardOpener gadget_keyboard(const fs::path& node) {
  // The PC tells its lights only when they change, so they are remembered from one opening to the next.
  return [node, leds = Leds()]() mutable { return std::make_unique<Gadget>(node, leds); };
}

}  // namespace vgac::service
