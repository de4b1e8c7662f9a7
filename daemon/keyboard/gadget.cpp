// A Linux host with a USB device port can itself be the keyboard. The kernel holds one report until the PC
// fetches it, so a write means only that the report is waiting. It has been fetched when there is room again.
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "daemon/keyboard/device_file.hpp"
#include "daemon/keyboard/port.hpp"
#include "libvgac/base/error.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;

/// Firmware fetches at least ten times a second.
constexpr Duration kFetchTime = 500ms;

/// A waiting key would arrive whenever the PC wakes, and can be taken back only by leaving the bus for a
/// moment.
void leave_the_bus() {
  std::error_code error;
  const std::vector<fs::path> controllers(fs::directory_iterator("/sys/class/udc", error), {});
  if (controllers.size() != 1) return;
  const Descriptor control(open((controllers[0] / "soft_connect").c_str(), O_WRONLY | O_CLOEXEC));
  if (write_all(control, "disconnect")) write_all(control, "connect");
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
    if (is_waiting && report != Report{}) leave_the_bus();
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
