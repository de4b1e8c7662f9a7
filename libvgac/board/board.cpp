#include "libvgac/board/board.hpp"

#include <fmt/core.h>

#include "libvgac/base/text.hpp"

namespace vgac {
namespace {

constexpr uint8_t kTestUnitReady = 0x00;
constexpr uint8_t kRequestSense = 0x03;
constexpr uint8_t kInquiry = 0x12;
constexpr uint8_t kReadCapacity = 0x25;
constexpr uint8_t kGetInfo = 0xc0;
constexpr uint8_t kSetBias = 0xc1;
constexpr uint8_t kSetOption = 0xc2;
constexpr uint8_t kCapture = 0xc3;
constexpr uint8_t kReadBuffer = 0xc4;
constexpr uint8_t kWriteBuffer = 0xc5;
constexpr uint8_t kGetRelayState = 0xc6;
constexpr uint8_t kRelayControl = 0xc7;
constexpr uint8_t kFlashErase = 0xd0;
constexpr uint8_t kFlashWrite = 0xd1;
constexpr uint8_t kFlashReboot = 0xd2;

using ShortCommand = std::array<uint8_t, 6>;

std::string text_field(std::span<const uint8_t> bytes) {
  return printable(trimmed(std::string(bytes.begin(), bytes.end())));
}

}  // namespace

void Board::test_unit_ready() { read(ShortCommand{kTestUnitReady}, 0, 0); }

Inquiry Board::inquiry() {
  const auto reply = read(ShortCommand{kInquiry, 0, 0, 0, 36}, 36, 36);
  return {.device_type = static_cast<uint8_t>(reply[0] & 0x1f),
          .vendor = text_field(reply.subspan(8, 8)),
          .product = text_field(reply.subspan(16, 16)),
          .revision = text_field(reply.subspan(32, 4))};
}

Sense Board::request_sense() {
  const auto reply = read(ShortCommand{kRequestSense, 0, 0, 0, 18}, 18, 13);
  return {.key = static_cast<uint8_t>(reply[2] & 0x0f), .code = reply[12]};
}

bool Board::read_capacity() { return transport_.read(Command{kReadCapacity}, 8, timeout(8, {})).passed; }

Registers Board::get_info() {
  const size_t length = info_prefix_ + Registers::kSize;
  const Command command{kGetInfo, 0, 0, 0, 0, 0, 0, 0, static_cast<uint8_t>(length)};
  return Registers::parse(read(command, length, length).subspan(info_prefix_)).value_or(Registers{});
}

void Board::set_bias(uint8_t bias) { write({kSetBias, 0, bias}, {}); }

void Board::set_options(CaptureOptions options) { write({kSetOption, 0, options.encode()}, {}); }

std::span<const uint8_t> Board::capture(const Window& window, Buffering buffering, size_t reply_bytes) {
  return capture_exactly(window, buffering, std::max(reply_bytes, CaptureReply::kFailureSize));
}

std::span<const uint8_t> Board::capture_exactly(const Window& window, Buffering buffering,
                                                size_t reply_bytes) {
  Command command{kCapture, buffering == Buffering::kDouble ? uint8_t{1} : uint8_t{0}};
  const int less = dialect_.counts_from_zero ? 1 : 0;
  put(command, 2, window.delay);
  put(command, 4, window.dots - less);
  put(command, 6, window.lines - less);
  put(command, 8, window.first_line);
  // A slow mode needs two frames of 25 ms. Firmware that waits seconds for a missing signal is not waited
  // for.
  return read(command, reply_bytes, 0, 150ms);
}

std::span<const uint8_t> Board::read_buffer(uint16_t length, size_t room) {
  Command command{kReadBuffer};
  put(command, 4, length);
  return read(command, room, 0);
}

void Board::write_buffer(std::span<const uint8_t> bytes) {
  Command command{kWriteBuffer};
  put(command, 4, static_cast<int>(bytes.size()));
  write(command, bytes);
}

std::array<bool, 2> Board::relay_states() {
  const auto reply = read(Command{kGetRelayState, 0, 0, 0, 0, 0, 0, 0, 2}, 2, 2);
  return {reply[0] != 0, reply[1] != 0};
}

void Board::set_relay(int index, bool closed) {
  write({kRelayControl, 0, static_cast<uint8_t>(relay_base_ + index), closed ? uint8_t{1} : uint8_t{0}}, {});
}

void Board::erase_flash() { write({kFlashErase}, {}, 5s); }

void Board::write_flash(std::span<const uint8_t> block) {
  Command command{kFlashWrite};
  put(command, 4, static_cast<int>(block.size()));
  write(command, block, 1s);
}

void Board::reboot_into_flash() { write({kFlashReboot}, {}, 1s); }

void Board::put(Command& command, size_t at, int value) const {
  const bool big = dialect_.byte_order == ByteOrder::kBig;
  command[at + (big ? 0 : 1)] = static_cast<uint8_t>(value >> 8);
  command[at + (big ? 1 : 0)] = static_cast<uint8_t>(value);
}

Duration Board::timeout(size_t bytes, Duration work) const {
  // A full-speed bus shared with other devices may give only a quarter of its megabyte a second.
  return (hurried_ ? 50ms : 300ms) + work + 4us * static_cast<long>(bytes);
}

std::span<const uint8_t> Board::read(std::span<const uint8_t> command, size_t length, size_t least,
                                     Duration work) {
  accept(transport_.read(command, length, timeout(length, work)), command[0], least);
  return last_.data;
}

void Board::write(const Command& command, std::span<const uint8_t> data, Duration work) {
  accept(transport_.write(command, data, timeout(data.size(), work)), command[0], data.size());
}

void Board::accept(const usb::Exchange& exchange, uint8_t opcode, size_t least) {
  last_ = exchange;
  bytes_moved_ += exchange.data.size();
  if (!exchange.passed) throw CommandFailed(fmt::format("the board failed command {:#04x}", opcode));
  if (exchange.data.size() < least) {
    throw CommandFailed(
        fmt::format("command {:#04x} moved {} of {} bytes", opcode, exchange.data.size(), least));
  }
}

}  // namespace vgac
