#pragma once

#include "daemon/config/certificate.hpp"
#include "daemon/config/options.hpp"
#include "daemon/config/own_credentials.hpp"
#include "daemon/server/access.hpp"

namespace vgac::service {

/// What the options' token files and certificate hold.
struct Credentials {
  /// Throws InputError.
  explicit Credentials(const Options& options);
  /// Adds what a daemon that listens on TCP needs to be safe, and has not been given. Throws Error.
  void complete(const Options& options, OwnCredentials& own);

  Access::Settings access;
  /// Null without TLS.
  std::shared_ptr<Certificate> certificate;
};

}  // namespace vgac::service
