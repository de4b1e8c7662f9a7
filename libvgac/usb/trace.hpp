#pragma once

#include <filesystem>
#include <functional>

#include "libvgac/usb/port.hpp"

namespace vgac::usb {

class TraceFile;

/// Passes everything to another bus, and records its ports' traffic as usbmon packets in a pcapng file.
class TracingBus final : public Bus {
 public:
  using Complaint = std::function<void(const std::string&)>;

  /// Throws Error if the file cannot be made. A later failure ends the trace, not the traffic.
  TracingBus(Bus& inner, Clock& clock, const std::filesystem::path& path, Complaint complain);
  ~TracingBus() override;
  std::vector<DeviceInfo> devices() override { return inner_.devices(); }
  std::unique_ptr<Port> open(const DeviceInfo& device) override;

 private:
  Bus& inner_;
  Clock& clock_;
  std::unique_ptr<TraceFile> file_;
};

}  // namespace vgac::usb
