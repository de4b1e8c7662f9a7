// A program that knows only the installed headers, for test_library.py.
#include <algorithm>
#include <iostream>
#include <libvgac/vgac.hpp>

namespace {

using namespace std::chrono_literals;
namespace usb = vgac::usb;

struct OwnClock final : vgac::Clock {
  [[nodiscard]] vgac::Instant now() const override { return time; }
  void sleep_until(vgac::Instant later) override { time = std::max(time, later); }

  vgac::Instant time;
};

/// A board that is unplugged as soon as it is spoken to.
struct OwnPort final : usb::Port {
  explicit OwnPort(std::string& bytes) : sent(bytes) {}
  [[nodiscard]] const usb::DeviceInfo& info() const override { return device; }
  usb::TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
    if (endpoint == device.endpoint_out) sent.append(buffer.begin(), buffer.end());
    return {};
  }
  std::optional<usb::Completion> wait(usb::TransferId transfer, vgac::Instant /*deadline*/) override {
    return sent.empty() ? std::nullopt : std::optional(cancel(transfer));
  }
  usb::Completion cancel(usb::TransferId /*transfer*/) override { return {.outcome = usb::Outcome::kGone}; }
  usb::Outcome clear_halt(uint8_t /*endpoint*/) override { return usb::Outcome::kDone; }
  usb::Outcome class_reset() override { return usb::Outcome::kDone; }
  usb::Outcome port_reset() override { return usb::Outcome::kGone; }

  std::string& sent;
  usb::DeviceInfo device{.port_path = "1-1", .product = "vgaC", .endpoint_in = 0x81, .endpoint_out = 2};
};

struct OwnBus final : usb::Bus {
  std::vector<usb::DeviceInfo> devices() override {
    if (!sent.empty()) throw usb::OpenError("my bus is broken");
    return {OwnPort(sent).device};
  }
  std::unique_ptr<usb::Port> open(const usb::DeviceInfo& /*device*/) override {
    return std::make_unique<OwnPort>(sent);
  }

  std::string sent;
};

struct Watcher final : vgac::Observer {
  void on_status(const vgac::Status& reported, vgac::Instant /*time*/) override { status = reported; }

  vgac::Status status;
};

}  // namespace

int main() try {
  OwnClock clock;
  OwnBus bus;
  Watcher watcher;
  vgac::Driver driver(bus, clock, {}, watcher);
  driver.run(clock.now() + 1min);
  std::cout << "sent " << bus.sent.substr(0, 4) << '\n';
  std::cout << vgac::name_of(watcher.status.state) << ": " << watcher.status.detail << '\n';
  if (driver.relays().press(0, 200ms).refusal == vgac::Relays::Refusal::kNoBoard)
    std::cout << "no board to press with\n";

  vgac::Frame frame(8, 6);
  frame.pixels = vgac::Planes(8, 6, 255);
  vgac::Scaler scaler({.width = 16, .height = 12});
  scaler.draw(frame);
  std::cout << "white is " << int{scaler.yuyv()[0]} << '\n';
  vgac::parse_modeline("nonsense");
} catch (const vgac::InputError&) {
  std::cout << "caught an InputError\n";
} catch (const std::exception& failure) {
  std::cout << failure.what();
}
