#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "daemon/keyboard/keys.hpp"

namespace vgac::sim {
class QemuPc;
}

namespace vgac::service {

/// The lock lights, as the PC has set them.
struct Leds {
  static Leds from_bits(unsigned bits) { return {(bits & 1) != 0, (bits & 2) != 0, (bits & 4) != 0}; }

  bool num = false;
  bool caps = false;
  bool scroll = false;
};

/// A device that is a keyboard to the PC. Its methods take a second at most, and throw Error if the PC cannot
/// be reached. After that the port is closed and opened anew.
class KeyboardPort {
 public:
  virtual ~KeyboardPort() = default;
  /// Returns when the report is delivered, as far as the device can tell. If it throws, the report may have
  /// been delivered, but must not be later.
  virtual void send(const Report& report) = 0;
  /// Makes sure that the PC is listening.
  virtual Leds check() = 0;
};

/// Throws Error.
using KeyboardOpener = std::function<std::unique_ptr<KeyboardPort>()>;

KeyboardOpener ch9329_keyboard(const std::filesystem::path& serial_port);
KeyboardOpener gadget_keyboard(const std::filesystem::path& node);
KeyboardOpener qemu_keyboard(const std::shared_ptr<sim::QemuPc>& pc);

}  // namespace vgac::service
