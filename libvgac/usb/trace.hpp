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
  /// Takes each whole block of the file in turn, on the thread that uses the board.
  using Sink = std::function<void(std::span<const uint8_t>)>;

  TracingBus(Bus& inner, Clock& clock, Sink sink);
  /// Writes straight to a file, so a slow disk holds up the traffic. Throws Error if the file cannot be made.
  /// A later failure ends the trace, not the traffic.
  TracingBus(Bus& inner, Clock& clock, const std::filesystem::path& path, Complaint complain);
  ~TracingBus() override;
  /// The sink that the second constructor uses. A FIFO without a reader is opened with the first block.
  static Sink file_sink(const std::filesystem::path& path, Complaint complain);
  std::vector<DeviceInfo> devices() override { return inner_.devices(); }
  std::unique_ptr<Port> open(const DeviceInfo& device) override;

 private:
  Bus& inner_;
  Clock& clock_;
  std::unique_ptr<TraceFile> file_;
};

}  // namespace vgac::usb
