#pragma once

#include "daemon/config/options.hpp"
#include "daemon/work_queue.hpp"

namespace vgac::service {

/// The clock and the bus that the options ask for: real or simulated, traced or not.
class Hardware {
 public:
  explicit Hardware(const Options& options);

  [[nodiscard]] Clock& clock() { return *clock_; }
  [[nodiscard]] usb::Bus& bus() { return traced_ ? *traced_ : *bus_; }
  /// Waits for the trace to be written, unless its reader has stopped.
  void finish_trace() { trace_writes_.reset(); }

 private:
  void trace_to(const std::filesystem::path& path, bool virtual_time);

  std::unique_ptr<Clock> clock_;
  std::unique_ptr<usb::Bus> bus_;
  std::optional<WorkQueue> trace_writes_;
  std::unique_ptr<usb::Bus> traced_;
};

/// The options' driver settings, with their choice of board.
DriverSettings driver_settings(const Options& options);

}  // namespace vgac::service
