#pragma once

#include "daemon/config/certificate.hpp"
#include "daemon/config/options.hpp"

namespace vgac::service {

/// The view token and the certificate that the daemon makes for itself where none is configured. They are
/// kept in its state folder. Without one they are in a temporary folder, which goes when the daemon does. The
/// methods throw Error, and log where the files are.
class OwnCredentials {
 public:
  explicit OwnCredentials(const Options& options) : options_(options), folder_(options.driver.state_dir) {}
  OwnCredentials(const OwnCredentials&) = delete;
  OwnCredentials& operator=(const OwnCredentials&) = delete;
  ~OwnCredentials();

  std::string view_token();
  std::shared_ptr<Certificate> certificate();

 private:
  std::filesystem::path path_of(const char* name);

  const Options& options_;
  std::filesystem::path folder_;
};

}  // namespace vgac::service
