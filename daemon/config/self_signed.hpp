#pragma once

#include <string>
#include <vector>

namespace vgac::service {

/// A certificate and its key, in PEM form.
struct CertificatePair {
  std::string certificate;
  std::string key;
};

/// For a server with these host names and addresses. Throws Error.
CertificatePair make_self_signed(const std::vector<std::string>& names);
/// Both take a certificate in PEM form.
bool is_certificate_for(const std::string& certificate, const std::string& name);
/// Its SHA-256, as a browser shows it.
std::string fingerprint_of(const std::string& certificate);

}  // namespace vgac::service
