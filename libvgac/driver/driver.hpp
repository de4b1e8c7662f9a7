#pragma once

#include <memory>

#include "libvgac/driver/settings.hpp"
#include "libvgac/driver/status.hpp"

namespace vgac {
class DriverCore;
}

#pragma GCC visibility push(default)
namespace vgac {

/// Finds the board, follows its signal, and comes back from whatever goes wrong. It has no thread of its own:
/// run() is straight-line blocking code, and all other methods may be called from any thread.
class Driver {
 public:
  Driver(usb::Bus& bus, Clock& clock, DriverSettings settings, Observer& observer);
  ~Driver();

  /// Returns after stop() or at `until`. Then, and if it throws, the relays are open.
  void run(Instant until = Instant::max());
  void stop();

  Relays& relays();
  /// Forgets the picture, the geometry and the bias curve, and measures them again.
  void recalibrate();
  /// One fixed BIAS, and so eight colours. Empty: automatic.
  void set_bias(std::optional<uint8_t> bias);

 private:
  std::unique_ptr<DriverCore> core_;
};

}  // namespace vgac
#pragma GCC visibility pop
