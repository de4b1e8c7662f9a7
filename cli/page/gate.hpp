#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "cli/address.hpp"

namespace vgac::cli {

/// Serves a daemon's page and API on the loopback address, which every user of this host can reach. So they
/// are under a path that is a secret, and nothing else is answered.
class Gate {
 public:
  /// With port 0 the system picks one. Throws Error.
  Gate(Address daemon, uint16_t port);
  ~Gate();

  /// With the secret.
  [[nodiscard]] std::string url() const;
  /// Returns when the other end of standard output has gone, as it does with an ssh that has no terminal.
  void serve();

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace vgac::cli
