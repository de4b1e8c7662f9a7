#include "libvgac/board/link.hpp"

namespace vgac {
namespace {

constexpr int kPortResetAtFailure = 4;
constexpr int kReopenAtFailure = 6;

}  // namespace

Link::Link(std::unique_ptr<usb::Port> port, Clock& clock)
    : port_(std::move(port)), clock_(clock), transport_(*port_, clock), board_(transport_) {
  try {
    // A program that was killed may have left the board in mid-transfer.
    transport_.reset_recovery();
  } catch (const usb::TransportError& failure) {
    recover(failure, true);
  }
}

Registers Link::get_info() {
  Registers registers;
  insist([&](Board& board) { registers = board.get_info(); });
  return registers;
}

void Link::yield() {
  if (in_hook_ || !hooks_.between_commands) return;
  in_hook_ = true;
  const std::unique_ptr<bool, void (*)(bool*)> leave(&in_hook_, [](bool* inside) { *inside = false; });
  hooks_.between_commands();
}

void Link::sleep_until(Instant time) {
  constexpr Duration kLongestSleep = 20ms;
  while (clock_.now() + kLongestSleep < time) {
    yield();
    clock_.sleep_until(std::min(time, clock_.now() + kLongestSleep));
  }
  clock_.sleep_until(time);
}

void Link::wait_out_press() {
  for (yield(); board_.is_hurried(); yield()) {
    // Without some command, the driver would take the silence for a board that has stopped answering.
    get_info();
    clock_.sleep_for(2ms);
  }
}

void Link::report_trouble(const std::string& cause) {
  ++recoveries_;
  if (hooks_.on_trouble) hooks_.on_trouble(cause);
}

void Link::get_in_step() {
  ++recoveries_;
  if (hooks_.before_recovery) hooks_.before_recovery();
  try {
    transport_.reset_recovery();
  } catch (const usb::TransportError& failure) {
    recover(failure, true);
  }
}

void Link::recover(const Error& failure, bool out_of_step) {
  ++recoveries_;
  if (++failures_in_a_row_ == 1 && hooks_.on_trouble) hooks_.on_trouble(failure.what());
  if (hooks_.before_recovery) hooks_.before_recovery();
  if (failures_in_a_row_ >= kReopenAtFailure) throw usb::Disconnected(failure.what());
  try {
    if (failures_in_a_row_ == kPortResetAtFailure) {
      transport_.port_reset();
    } else if (out_of_step || failures_in_a_row_ > 1) {
      transport_.reset_recovery();
    }
  } catch (const usb::TransportError&) {
    // The next command then fails too and escalates. The pause keeps a dead bus from making us spin.
    clock_.sleep_for(10ms);
  }
}

}  // namespace vgac
