#include "tests/support/busy_host.hpp"

#include "libvgac/usb/forwarding_port.hpp"

namespace vgac::test {

class BusyHost::LatePort final : public usb::ForwardingPort {
 public:
  LatePort(BusyHost& host, std::unique_ptr<usb::Port> port) : ForwardingPort(std::move(port)), host_(host) {}

  usb::TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
    host_.maybe_hiccup();
    return ForwardingPort::submit(endpoint, buffer);
  }

  std::optional<usb::Completion> wait(usb::TransferId transfer, Instant deadline) override {
    const Instant began = host_.now();
    auto completion = ForwardingPort::wait(transfer, deadline);
    if (host_.now() > began) host_.wake_up();
    if (!completion) completion = ForwardingPort::wait(transfer, host_.now());
    if (completion) completion->time = host_.now();
    return completion;
  }

 private:
  BusyHost& host_;
};

void BusyHost::set_load(const HostLoad& load) {
  load_ = load;
  random_.seed(load.seed);
}

std::unique_ptr<usb::Port> BusyHost::open(const usb::DeviceInfo& device) {
  auto port = bus_.open(device);
  if (load_.latency == 0s && load_.hiccup == 0s) return port;
  return std::make_unique<LatePort>(*this, std::move(port));
}

void BusyHost::sleep_until(Instant time) {
  if (time <= now()) return;
  clock_.sleep_until(time);
  wake_up();
}

void BusyHost::maybe_hiccup() {
  if (draw() < load_.hiccup_chance) clock_.sleep_for(from_seconds(draw() * to_seconds(load_.hiccup)));
}

void BusyHost::wake_up() {
  clock_.sleep_for(from_seconds(draw() * to_seconds(load_.latency)));
  maybe_hiccup();
}

}  // namespace vgac::test
