// Writes the PC's screen to standard output as a PPM, once the picture has settled.
// Build: c++ -std=c++20 snapshot.cpp $(pkg-config --cflags --libs libvgac)
#include <iostream>
#include <libvgac/driver/driver.hpp>
#include <libvgac/usb/libusb_bus.hpp>

using namespace std::chrono_literals;

struct Watcher : vgac::Observer {
  void on_frame(const vgac::SharedFrame& frame, vgac::Instant /*time*/) override { screen = frame; }
  void on_status(const vgac::Status& status, vgac::Instant /*time*/) override {
    if (status.settled) driver->stop();
  }
  void on_message(vgac::Severity /*severity*/, const std::string& text) override {
    std::cerr << text << '\n';
  }

  vgac::Driver* driver = nullptr;
  vgac::SharedFrame screen;
};

int main() {
  vgac::SystemClock clock;
  vgac::usb::LibusbBus bus(clock);
  Watcher watcher;
  vgac::Driver driver(bus, clock, {}, watcher);
  watcher.driver = &driver;
  driver.run(clock.now() + 5s);
  if (!watcher.screen) return 1;

  const vgac::Planes& pixels = watcher.screen->pixels;
  std::cout << "P6 " << pixels.width() << ' ' << pixels.height() << " 255\n";
  for (int y = 0; y < pixels.height(); ++y) {
    for (int x = 0; x < pixels.width(); ++x)
      std::cout << pixels.row(y, 0)[x] << pixels.row(y, 1)[x] << pixels.row(y, 2)[x];
  }
}
