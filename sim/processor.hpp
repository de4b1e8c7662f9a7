#pragma once

#include <functional>

#include "sim/fpga.hpp"

namespace vgac::sim {

struct Answer {
  enum class Result : uint8_t { kPassed, kFailed, kUnknown };

  Result result = Result::kPassed;
  std::vector<uint8_t> data;
  /// When the data can start to flow.
  Instant ready;
  /// The processor restarts once the status is out.
  bool restarts = false;
};

/// The LPC2148's firmware: it carries out SCSI commands.
class Processor {
 public:
  using RelayListener = std::function<void(int relay, bool closed, Instant time)>;

  Processor(const Variant& variant, Cable& cable, FaultPlan& faults);

  /// `data` is what the host sent with the command.
  void begin(const std::array<uint8_t, 16>& command, std::span<const uint8_t> data, Instant now);
  /// Null while the command waits for the capture unit, until next_event().
  const Answer* answer(Instant now);
  [[nodiscard]] Instant next_event() const { return fpga_.next_event(); }
  /// The command's data phase is over.
  void note_data_sent(Instant now);
  void abort_command() { waiting_ = owes_arming_ = false; }
  void report_aborted() { sense_ = {0x0b, 0}; }
  uint8_t random_byte() { return fpga_.random_byte(); }
  [[nodiscard]] bool knows(uint8_t opcode) const;

  void restart(Instant now);
  void lose_power(Instant now);
  /// False once an image without a valid vector table is installed.
  [[nodiscard]] bool boots() const;

  void on_relay(RelayListener listener) { relay_listener_ = std::move(listener); }
  [[nodiscard]] bool relay_closed(int relay) const { return relays_.at(relay); }
  [[nodiscard]] const std::optional<std::vector<uint8_t>>& installed_image() const { return installed_; }

 private:
  void execute(std::span<const uint8_t> data, Instant now);
  void reply(std::span<const uint8_t> bytes, size_t allocation);
  void fail(uint8_t key, uint8_t code);
  void request_sense();
  void inquiry();
  std::vector<uint8_t> with_prefix(std::span<const uint8_t> registers) const;
  void get_info(Instant now);
  void begin_capture(Instant now);
  void finish_capture();
  void control_relay(Instant now);
  void set_relay(int relay, bool closed, Instant now);
  void write_flash(std::span<const uint8_t> data);
  [[nodiscard]] int field(size_t at) const;
  [[nodiscard]] CaptureSetup capture_setup() const { return {field(2), field(4), field(6), field(8)}; }

  const Variant& variant_;
  FaultPlan& faults_;
  Fpga fpga_;
  std::array<uint8_t, 16> command_{};
  Answer answer_;
  bool waiting_ = false;
  bool owes_arming_ = false;
  std::array<uint8_t, 2> sense_{};
  std::vector<uint8_t> buffer_;
  std::array<bool, 2> relays_{};
  RelayListener relay_listener_;
  std::vector<uint8_t> flash_area_;
  std::optional<std::vector<uint8_t>> installed_;
};

}  // namespace vgac::sim
