#pragma once

#include "daemon/api/access.hpp"
#include "daemon/config/options.hpp"
#include "net/tls.hpp"

namespace vgac::service {

/// What the options' token files and certificate hold.
struct Credentials {
  /// Throws InputError.
  explicit Credentials(const Options& options);

  Access::Settings access;
  net::Tls tls;
};

}  // namespace vgac::service
