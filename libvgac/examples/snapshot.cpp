// Writes the PC's screen to standard output as a PPM, once the picture has settled. It fails if that
// does not happen within two minutes.
// Build: c++ -std=c++20 snapshot.cpp $(pkg-config --cflags --libs libvgac)
#include <iostream>
#include <libvgac/driver/driver.hpp>
#include <libvgac/usb/libusb_bus.hpp>

using namespace std::chrono_literals;

struct Watcher : vgac::Observer {
  void on_frame(const vgac::SharedFrame& frame, vgac::Instant /*time*/) override { latest = frame; }
  void on_status(const vgac::Status& status, vgac::Instant /*time*/) override {
    if (!status.settled || !latest) return;
    screen = latest;
    driver->stop();
  }
  void on_message(vgac::Severity /*severity*/, const std::string& text) override {
    std::cerr << text << '\n';
  }

  vgac::Driver* driver = nullptr;
  vgac::SharedFrame latest;
  /// Null until a picture has settled.
  vgac::SharedFrame screen;
};

int main() {
  vgac::SystemClock clock;
  vgac::usb::LibusbBus bus(clock);
  Watcher watcher;
  vgac::Driver driver(bus, clock, {}, watcher);
  watcher.driver = &driver;
  driver.run(clock.now() + 2min);
  if (!watcher.screen) {
    std::cerr << (watcher.latest ? "The picture has not settled.\n" : "There is no picture.\n");
    return 1;
  }

  const vgac::Planes& pixels = watcher.screen->pixels;
  std::cout << "P6 " << pixels.width() << ' ' << pixels.height() << " 255\n";
  for (int y = 0; y < pixels.height(); ++y) {
    for (int x = 0; x < pixels.width(); ++x)
      std::cout << pixels.row(y, 0)[x] << pixels.row(y, 1)[x] << pixels.row(y, 2)[x];
  }
  return std::cout.flush() ? 0 : 1;
}
