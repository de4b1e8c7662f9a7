#include "sim/simulator.hpp"

namespace vgac::sim {
namespace {

usb::DeviceInfo identity_of(const Variant& variant) {
  usb::DeviceInfo info;
  info.port_path = "1-1";
  info.bus_number = 1;
  info.address = 2;
  info.vendor_id = 0x1209;
  info.product_id = variant.known_identity ? 0x0001 : 0x0002;
  info.manufacturer = variant.known_identity ? "uratan" : "LPCUSB";
  info.product = variant.known_identity ? "vgaC" : "Mass <storage> & co";
  info.endpoint_in = UsbDevice::kIn;
  info.endpoint_out = UsbDevice::kOut;
  info.serial = variant.shared_serial ? "DEADC0DECAFE" : "";
  const uint8_t serial_index = variant.shared_serial ? 3 : 0;
  const auto product = static_cast<uint8_t>(info.product_id);
  // clang-format off
  info.descriptors = {
      18, 1, 0x10, 0x01, 0, 0, 0, 64, 0x09, 0x12, product, 0, 0x00, 0x01, 1, 2, serial_index, 1,  // device
      9, 2, 32, 0, 1, 1, 0, 0x80, 125,                                                 // configuration
      9, 4, 0, 0, 2, 0x08, 0x06, 0x50, 0,                                              // interface
      7, 5, UsbDevice::kIn, 2, 64, 0, 0,                                               // endpoints
      7, 5, UsbDevice::kOut, 2, 64, 0, 0};
  // clang-format on
  return info;
}

}  // namespace

class Simulator::SimulatedPort final : public usb::Port {
 public:
  explicit SimulatedPort(Simulator& owner)
      : owner_(owner),
        device_(owner.device_),
        info_(identity_of(owner.variant_)),
        departures_(device_.departures()) {
    owner_.claimed_ = true;
  }
  ~SimulatedPort() override {
    device_.forget_transfers();
    owner_.claimed_ = false;
  }

  [[nodiscard]] const usb::DeviceInfo& info() const override { return info_; }

  usb::TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
    const bool attached = is_attached();
    const usb::TransferId transfer = device_.submit(endpoint, buffer, now());
    if (!attached) device_.abort(transfer, usb::Outcome::kGone, now());
    return transfer;
  }

  std::optional<usb::Completion> wait(usb::TransferId transfer, Instant deadline) override {
    while (true) {
      const Instant time = now();
      const Instant next = device_.advance(time);
      const auto completion = device_.collect(transfer, time);
      if (completion || time >= deadline) return completion;
      owner_.clock_.sleep_until(std::min(next, deadline));
    }
  }

  usb::Completion cancel(usb::TransferId transfer) override {
    device_.advance(now());
    device_.abort(transfer, usb::Outcome::kCancelled, now());
    return device_.collect(transfer).value_or(usb::Completion{});
  }

  usb::Outcome clear_halt(uint8_t endpoint) override {
    return control(owner_.variant_.command_cost, [&] { device_.clear_halt(endpoint, now()); });
  }
  usb::Outcome class_reset() override {
    return control(owner_.variant_.command_cost, [&] { device_.class_reset(now()); });
  }
  usb::Outcome port_reset() override {
    return control(100ms, [&] { device_.port_reset(now()); });
  }

 private:
  [[nodiscard]] Instant now() const { return owner_.clock_.now(); }

  bool is_attached() {
    device_.advance(now());
    return departures_ == device_.departures();
  }

  usb::Outcome control(Duration cost, const std::function<void()>& act) {
    owner_.clock_.sleep_for(cost);
    if (!is_attached()) return usb::Outcome::kGone;
    act();
    return usb::Outcome::kDone;
  }

  Simulator& owner_;
  UsbDevice& device_;
  usb::DeviceInfo info_;
  int departures_;
};

Simulator::Simulator(Clock& clock, std::unique_ptr<Source> source, const Variant& variant,
                     const std::vector<Fault>& faults)
    : clock_(clock),
      source_(std::move(source)),
      variant_(variant),
      cable_(*source_, faults_, variant.ppm),
      processor_(variant_, cable_, faults_),
      device_(variant_, processor_, faults_) {
  for (const Fault& fault : faults) inject(fault);
}

std::vector<usb::DeviceInfo> Simulator::devices() {
  device_.advance(clock_.now());
  if (!device_.present(clock_.now())) return {};
  return {identity_of(variant_)};
}

std::unique_ptr<usb::Port> Simulator::open(const usb::DeviceInfo& /*device*/) {
  if (devices().empty()) throw usb::OpenError("the simulated board is not on the bus");
  if (claimed_) throw usb::OpenError("another program holds the simulated board");
  return std::make_unique<SimulatedPort>(*this);
}

}  // namespace vgac::sim
