#pragma once

#include "libvgac/usb/port.hpp"
#include "sim/processor.hpp"

namespace vgac::sim {

/// The board's side of Bulk-Only Transport: two endpoints, and the time that the link takes.
class UsbDevice {
 public:
  static constexpr uint8_t kIn = 0x82;
  static constexpr uint8_t kOut = 0x02;

  UsbDevice(const Variant& variant, Processor& processor, FaultPlan& faults)
      : variant_(variant), processor_(processor), faults_(faults) {}

  /// Does everything that is due by `now`, and returns when something next may happen by itself.
  Instant advance(Instant now);
  [[nodiscard]] bool present(Instant now) const { return now >= back_at_ && processor_.boots(); }
  /// Rises each time the board leaves the bus.
  [[nodiscard]] int departures() const { return departures_; }

  usb::TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer, Instant now);
  /// Forgets the transfer if it has completed, and the host has heard of that by `now`.
  std::optional<usb::Completion> collect(usb::TransferId transfer, Instant now = Instant::max());
  /// Completes the transfer if it has not completed yet.
  void abort(usb::TransferId transfer, usb::Outcome outcome, Instant now);
  void forget_transfers() { transfers_.clear(); }
  void clear_halt(uint8_t endpoint, Instant now);
  void class_reset(Instant now);
  void port_reset(Instant now);

 private:
  enum class Phase : uint8_t { kCommand, kDataOut, kStart, kWork, kDataIn, kStatus, kSilent };

  struct Transfer {
    usb::TransferId id;
    uint8_t endpoint;
    std::span<uint8_t> buffer;
    Instant submitted;
    size_t moved = 0;
    std::optional<usb::Completion> completion;
    /// The end of the host controller's frame in which it completed.
    Instant heard_at;
  };

  /// Each returns the time at which it can act, and acts if that is not after `now`.
  Instant step(Instant now);
  Instant receive_command(Instant now);
  Instant receive_data(Instant now);
  Instant start_command(Instant now);
  Instant await_answer(Instant now);
  Instant send(Instant now);

  void prepare_data(const Answer& answer);
  void end_short_data();
  void prepare_status();
  void leave_bus(Instant when, Duration length);
  Transfer* oldest(uint8_t endpoint);
  void complete(Transfer& transfer, usb::Outcome outcome);
  bool& halted(uint8_t endpoint) { return endpoint == kIn ? in_halted_ : out_halted_; }
  [[nodiscard]] Duration link_time(size_t bytes) const {
    return from_seconds(static_cast<double>(bytes) / variant_.link_rate);
  }

  const Variant& variant_;
  Processor& processor_;
  FaultPlan& faults_;
  std::vector<Transfer> transfers_;
  uint32_t last_id_ = 0;
  Phase phase_ = Phase::kCommand;
  /// Up to when the device is occupied.
  Instant time_;
  Instant back_at_;
  int departures_ = 0;
  bool in_halted_ = false;
  bool out_halted_ = false;
  /// After an invalid command block, clearing a halt is not enough.
  bool wedged_ = false;

  std::array<uint8_t, 4> tag_{};
  std::array<uint8_t, 16> command_{};
  size_t asked_ = 0;
  bool inward_ = false;
  size_t residue_ = 0;
  bool failed_ = false;
  bool phase_error_ = false;
  bool restarts_ = false;

  std::vector<uint8_t> bytes_;
  /// What earlier replies have left in the firmware's send buffer.
  std::vector<uint8_t> stale_bytes_;
  size_t sent_ = 0;
  bool ends_with_empty_packet_ = false;
  bool ends_with_stall_ = false;
  /// A packet that a class reset left in the IN endpoint's buffer.
  std::vector<uint8_t> stale_packet_;
};

}  // namespace vgac::sim
