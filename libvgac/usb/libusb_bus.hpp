#pragma once

#include "libvgac/usb/port.hpp"

#pragma GCC visibility push(default)
namespace vgac::usb {

/// The host's real USB. A port's events are pumped by whichever thread waits on it, and by no other.
class LibusbBus final : public Bus {
 public:
  explicit LibusbBus(Clock& clock) : clock_(clock) {}
  std::vector<DeviceInfo> devices() override;
  std::unique_ptr<Port> open(const DeviceInfo& device) override;

 private:
  Clock& clock_;
};

}  // namespace vgac::usb
#pragma GCC visibility pop
