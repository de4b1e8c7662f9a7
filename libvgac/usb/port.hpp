#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "libvgac/base/clock.hpp"
#include "libvgac/base/error.hpp"

#pragma GCC visibility push(default)
namespace vgac::usb {

/// What the host knows of a Bulk-Only mass-storage device without sending it a command.
struct DeviceInfo {
  std::string port_path;
  uint8_t bus_number = 0;
  uint8_t address = 0;
  uint16_t vendor_id = 0;
  uint16_t product_id = 0;
  std::string manufacturer;
  std::string product;
  std::string serial;
  bool full_speed = true;
  uint8_t interface_number = 0;
  uint8_t endpoint_in = 0;
  uint8_t endpoint_out = 0;
  uint16_t packet_size = 64;
  /// The kernel's storage driver found a capacity on it.
  bool has_capacity = false;
  bool mounted = false;
  /// The device descriptor followed by the configuration descriptors.
  std::vector<uint8_t> descriptors;
};

enum class Outcome { kDone, kStalled, kOverflow, kCancelled, kGone, kBusError };

/// How the device ended data that was shorter than asked.
enum class ShortEnding { kNone, kShortPacket, kStall, kPadding, kStatusFollows };

struct Completion {
  Outcome outcome = Outcome::kDone;
  size_t bytes = 0;
  Instant time;
};

enum class TransferId : uint32_t {};

/// A claimed interface. Transfers on one endpoint complete in the order of their submission.
class Port {
 public:
  virtual ~Port() = default;
  [[nodiscard]] virtual const DeviceInfo& info() const = 0;
  /// The buffer must live until wait() or cancel() has returned the transfer's completion.
  virtual TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) = 0;
  /// Empty if the deadline came first; the transfer then goes on.
  virtual std::optional<Completion> wait(TransferId transfer, Instant deadline) = 0;
  /// Ends the transfer, which may turn out to have completed.
  virtual Completion cancel(TransferId transfer) = 0;
  virtual Outcome clear_halt(uint8_t endpoint) = 0;
  virtual Outcome class_reset() = 0;
  virtual Outcome port_reset() = 0;
  /// Returns the device to the kernel's driver when the port closes.
  virtual void give_back() {}
};

/// A device cannot be opened: it is busy, forbidden, gone, or not a board.
class OpenError : public Error {
 public:
  using Error::Error;
};

/// The bus was read without error, and the device is not on it. Only this says that a board has no power.
class NotPluggedIn : public OpenError {
 public:
  using OpenError::OpenError;
};

class Bus {
 public:
  virtual ~Bus() = default;
  /// Throws OpenError if it cannot tell.
  virtual std::vector<DeviceInfo> devices() = 0;
  /// Detaches the kernel's driver and claims the interface. Throws OpenError.
  virtual std::unique_ptr<Port> open(const DeviceInfo& device) = 0;
};

}  // namespace vgac::usb
#pragma GCC visibility pop
