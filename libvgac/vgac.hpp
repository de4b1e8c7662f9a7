// All that a program needs in order to use a vgaC board.
//
// Make a SystemClock, a usb::LibusbBus and an Observer of your own, and give them to a Driver. Driver::run()
// then finds the board, follows its signal, and calls the observer with each new Frame and Status until
// Driver::stop(). Press the PC's buttons through Driver::relays(). A Scaler turns frames into video of a
// fixed size. Failures are of type Error. To bring a transport or a time of your own, implement usb::Bus,
// usb::Port and Clock.
#pragma once

#include "libvgac/driver/driver.hpp"
#include "libvgac/pixels/scaler.hpp"
#include "libvgac/usb/libusb_bus.hpp"
