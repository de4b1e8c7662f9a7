#pragma once

#include "libvgac/usb/port.hpp"

namespace vgac::usb {

/// Passes every call on to another port, for those who want to change only one or two.
class ForwardingPort : public Port {
 public:
  explicit ForwardingPort(std::unique_ptr<Port> port) : port_(std::move(port)) {}

  [[nodiscard]] const DeviceInfo& info() const override { return port_->info(); }
  TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
    return port_->submit(endpoint, buffer);
  }
  std::optional<Completion> wait(TransferId transfer, Instant deadline) override {
    return port_->wait(transfer, deadline);
  }
  Completion cancel(TransferId transfer) override { return port_->cancel(transfer); }
  Outcome clear_halt(uint8_t endpoint) override { return port_->clear_halt(endpoint); }
  Outcome class_reset() override { return port_->class_reset(); }
  Outcome port_reset() override { return port_->port_reset(); }
  void give_back() override { port_->give_back(); }

 private:
  std::unique_ptr<Port> port_;
};

}  // namespace vgac::usb
