#pragma once

#include "daemon/config/options.hpp"
#include "daemon/drive/drive.hpp"
#include "daemon/keyboard/port.hpp"
#include "daemon/work/work_queue.hpp"

namespace vgac::service {

KeyboardOpener keyboard_opener(const KeyboardSpec& spec, const std::shared_ptr<sim::QemuPc>& pc);

/// The clock, the bus, the keyboard and the drive that the options ask for: real or simulated, traced or not.
class Hardware {
 public:
  explicit Hardware(const Options& options);

  [[nodiscard]] Clock& clock() { return *clock_; }
  [[nodiscard]] usb::Bus& bus() { return traced_ ? *traced_ : *bus_; }
  [[nodiscard]] KeyboardOpener keyboard(const KeyboardSpec& spec) const { return keyboard_opener(spec, pc_); }
  [[nodiscard]] Drive drive(const Options& options, KeyboardInterrupter interrupt) const;
  /// Waits for the trace to be written, unless its reader has stopped.
  void finish_trace() { trace_writes_.reset(); }

 private:
  void trace_to(const std::filesystem::path& path, bool virtual_time);

  /// Null unless QEMU plays the PC.
  std::shared_ptr<sim::QemuPc> pc_;
  std::unique_ptr<Clock> clock_;
  std::unique_ptr<usb::Bus> bus_;
  std::optional<WorkQueue> trace_writes_;
  std::unique_ptr<usb::Bus> traced_;
};

/// The options' driver settings, with their choice of board.
DriverSettings driver_settings(const Options& options);

}  // namespace vgac::service
