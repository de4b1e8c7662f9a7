#pragma once

#include "libvgac/usb/port.hpp"

namespace vgac::test {

/// Passes every call on to another port, for those who want to change only one or two.
class ForwardingPort : public usb::Port {
 public:
  explicit ForwardingPort(std::unique_ptr<usb::Port> port) : port_(std::move(port)) {}

  [[nodiscard]] const usb::DeviceInfo& info() const override { return port_->info(); }
  usb::TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
    return port_->submit(endpoint, buffer);
  }
  std::optional<usb::Completion> wait(usb::TransferId transfer, Instant deadline) override {
    return port_->wait(transfer, deadline);
  }
  usb::Completion cancel(usb::TransferId transfer) override { return port_->cancel(transfer); }
  usb::Outcome clear_halt(uint8_t endpoint) override { return port_->clear_halt(endpoint); }
  usb::Outcome class_reset() override { return port_->class_reset(); }
  usb::Outcome port_reset() override { return port_->port_reset(); }
  void give_back() override { port_->give_back(); }

 private:
  std::unique_ptr<usb::Port> port_;
};

}  // namespace vgac::test
