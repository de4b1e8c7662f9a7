#pragma once

#include "sim/usb_device.hpp"

namespace vgac::sim {

/// A USB bus with one simulated board on it, wired to a video source. For use by one thread.
class Simulator final : public usb::Bus {
 public:
  Simulator(Clock& clock, std::unique_ptr<Source> source, const Variant& variant = {},
            const std::vector<Fault>& faults = {});

  std::vector<usb::DeviceInfo> devices() override;
  std::unique_ptr<usb::Port> open(const usb::DeviceInfo& device) override;

  void inject(const Fault& fault) { faults_.add(fault); }
  /// For tests and tools that watch the relays and the flash. The driver never sees it.
  Processor& processor() { return processor_; }
  /// When the board next does something without being asked.
  Instant next_event() { return device_.advance(clock_.now()); }

 private:
  class SimulatedPort;

  Clock& clock_;
  std::unique_ptr<Source> source_;
  Variant variant_;
  FaultPlan faults_;
  Cable cable_;
  Processor processor_;
  UsbDevice device_;
  bool claimed_ = false;
};

}  // namespace vgac::sim
