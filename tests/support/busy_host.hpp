#pragma once

#include <random>

#include "libvgac/usb/port.hpp"

namespace vgac::test {

/// How late a host's threads run. The default is a host that takes no time at all.
struct HostLoad {
  /// Every wake-up is late by up to this much.
  Duration latency{};
  /// The chance, at each wake-up and each submission, that the thread loses the processor; and for how long
  /// at most.
  double hiccup_chance = 0;
  Duration hiccup{};
  unsigned seed = 1;
};

/// A bus and a clock as a program sees them through a scheduler: it hears of each completion only when it
/// next runs, and takes that for the time of it, as it does with libusb.
class BusyHost final : public usb::Bus, public Clock {
 public:
  BusyHost(usb::Bus& bus, Clock& clock) : bus_(bus), clock_(clock) {}

  void set_load(const HostLoad& load);

  std::vector<usb::DeviceInfo> devices() override { return bus_.devices(); }
  std::unique_ptr<usb::Port> open(const usb::DeviceInfo& device) override;
  [[nodiscard]] Instant now() const override { return clock_.now(); }
  void sleep_until(Instant time) override;

 private:
  class LatePort;

  double draw() { return static_cast<double>(random_()) / std::mt19937::max(); }
  void maybe_hiccup();
  void wake_up();

  usb::Bus& bus_;
  Clock& clock_;
  HostLoad load_;
  std::mt19937 random_{load_.seed};
};

}  // namespace vgac::test
