#include "libvgac/driver/driver.hpp"

#include "libvgac/driver/driver_core.hpp"
#include "libvgac/usb/discovery.hpp"

namespace vgac {

usb::DeviceInfo the_only_board(const std::vector<usb::DeviceInfo>& devices) {
  return usb::choose_board(devices, std::nullopt);
}

Driver::Driver(usb::Bus& bus, Clock& clock, DriverSettings settings, Observer& observer)
    : core_(std::make_unique<DriverCore>(bus, clock, std::move(settings), observer)) {}

Driver::~Driver() = default;

void Driver::run(Instant until) { core_->run(until); }
void Driver::stop() { core_->stop(); }
Relays& Driver::relays() { return core_->relays(); }
void Driver::recalibrate() { core_->recalibrate(); }
void Driver::set_bias(std::optional<uint8_t> bias) { core_->set_bias(bias); }

}  // namespace vgac
