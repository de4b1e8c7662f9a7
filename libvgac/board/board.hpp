#pragma once

#include "libvgac/board/capture_reply.hpp"
#include "libvgac/usb/bulk_only.hpp"

namespace vgac {

enum class Buffering : uint8_t { kNormal, kDouble };

struct Sense {
  static constexpr uint8_t kNotReady = 2;
  static constexpr uint8_t kIllegalRequest = 5;
  static constexpr uint8_t kUnitAttention = 6;

  uint8_t key = 0;
  uint8_t code = 0;
};

/// The board refused a command, or its reply was cut short. The transport is still in step.
class CommandFailed : public Error {
 public:
  using Error::Error;
};

struct Inquiry {
  uint8_t device_type = 0;
  std::string vendor;
  std::string product;
  std::string revision;
};

/// The board's commands, one method each and no policy. All may throw CommandFailed, usb::TransportError
/// and usb::Disconnected. Returned bytes are valid until the next command.
class Board {
 public:
  static constexpr size_t kFlashBlock = 512;

  explicit Board(usb::BulkOnly& transport) : transport_(transport) {}

  void test_unit_ready();
  Inquiry inquiry();
  Sense request_sense();
  /// False if the command is refused, as a board does.
  bool read_capacity();

  Registers get_info();
  void set_bias(uint8_t bias);
  void set_options(CaptureOptions options);
  /// Under double buffering the reply, and so `reply_bytes`, belongs to the previous capture.
  /// It always leaves room for the report of a failure.
  std::span<const uint8_t> capture(const Window& window, Buffering buffering, size_t reply_bytes);
  /// The same without that room, since firmware may lose the end of a reply that is shorter than asked.
  std::span<const uint8_t> capture_exactly(const Window& window, Buffering buffering, size_t reply_bytes);
  /// `room` is the length announced to the transport, which may exceed the command's own field.
  std::span<const uint8_t> read_buffer(uint16_t length, size_t room);
  void write_buffer(std::span<const uint8_t> bytes);
  /// True for a closed relay.
  std::array<bool, 2> relay_states();
  void set_relay(int index, bool closed);
  void erase_flash();
  void write_flash(std::span<const uint8_t> block);
  void reboot_into_flash();

  /// GET_INFO gives this many bytes of the firmware's own before the registers.
  void set_info_prefix(int bytes) { info_prefix_ = bytes; }
  [[nodiscard]] int info_prefix() const { return info_prefix_; }
  /// The firmware's number for the first relay. The methods above always call that one 0.
  void set_relay_base(int number) { relay_base_ = number; }
  [[nodiscard]] int relay_base() const { return relay_base_; }
  void set_dialect(Dialect dialect) { dialect_ = dialect; }
  [[nodiscard]] Dialect dialect() const { return dialect_; }
  /// Short timeouts, for while a relay is closed.
  void set_hurried(bool hurried) { hurried_ = hurried; }
  [[nodiscard]] bool is_hurried() const { return hurried_; }
  /// The timing of the last command that got a status.
  [[nodiscard]] const usb::Exchange& last_exchange() const { return last_; }
  [[nodiscard]] uint64_t bytes_moved() const { return bytes_moved_; }

 private:
  using Command = std::array<uint8_t, 10>;

  void put(Command& command, size_t at, int value) const;
  [[nodiscard]] Duration timeout(size_t bytes, Duration work) const;
  std::span<const uint8_t> read(std::span<const uint8_t> command, size_t length, size_t least,
                                Duration work = {});
  void write(const Command& command, std::span<const uint8_t> data, Duration work = {});
  void accept(const usb::Exchange& exchange, uint8_t opcode, size_t least);

  usb::BulkOnly& transport_;
  Dialect dialect_;
  int info_prefix_ = 0;
  int relay_base_ = 0;
  bool hurried_ = false;
  usb::Exchange last_;
  uint64_t bytes_moved_ = 0;
};

}  // namespace vgac
