#pragma once

#include <array>

#include "libvgac/usb/port.hpp"
#include "libvgac/usb/transcript.hpp"

namespace vgac::usb {

/// Host and device no longer agree on the protocol's phase: reset recovery must come next.
class TransportError : public Error {
 public:
  using Error::Error;
};

/// The device has left the bus, or has to be opened anew.
class Disconnected : public Error {
 public:
  using Error::Error;
};

struct CommandStatus {
  uint32_t residue = 0;
  uint8_t code = 0;
};

/// Empty unless the bytes are a status wrapper that answers the command with this tag.
std::optional<CommandStatus> parse_status(std::span<const uint8_t> bytes, uint32_t tag);

struct Exchange {
  bool passed = false;
  /// Valid until the next command.
  std::span<const uint8_t> data;
  uint32_t residue = 0;
  ShortEnding ending = ShortEnding::kNone;
  Instant sent;
  Instant data_done;
  Instant done;
};

/// USB mass storage Bulk-Only Transport. It never repeats a command: only the caller knows if that is safe.
class BulkOnly {
 public:
  static constexpr size_t kMostData = 65536;

  BulkOnly(Port& port, Clock& clock);

  /// These throw TransportError or Disconnected.
  Exchange read(std::span<const uint8_t> command, size_t length, Duration timeout);
  Exchange write(std::span<const uint8_t> command, std::span<const uint8_t> data, Duration timeout);
  /// Also discards whatever an interrupted command left in the device's IN buffer.
  void reset_recovery();
  void port_reset();

  [[nodiscard]] const DeviceInfo& device() const { return port_.info(); }
  [[nodiscard]] const Transcript& transcript() const { return transcript_; }

 private:
  static constexpr size_t kLargestPacket = 1024;
  class Transfer;

  Exchange run(std::span<const uint8_t> command, size_t length, bool inward, Duration timeout);
  void wrap(std::span<const uint8_t> command, size_t length, bool inward);
  CommandStatus read_status(std::optional<Transfer>& queued, Instant deadline);
  void discard_stale_input();
  std::span<uint8_t> status_buffer() { return std::span(status_).first(packet_size_); }

  Port& port_;
  Clock& clock_;
  size_t packet_size_;
  uint32_t tag_ = 0;
  bool residue_is_noise_ = false;
  std::array<uint8_t, 31> wrapper_{};
  std::array<uint8_t, kLargestPacket> status_{};
  std::vector<uint8_t> data_;
  Transcript transcript_;
};

}  // namespace vgac::usb
