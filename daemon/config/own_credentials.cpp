#include "daemon/config/own_credentials.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>

#include "daemon/config/self_signed.hpp"
#include "libvgac/base/file.hpp"
#include "net/host_names.hpp"
#include "net/secrets.hpp"
#include "net/token.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

void keep_secret(const fs::path& path, const std::string& content) {
  replace_file(path, content, Durability::kOnDisk, Readers::kOnlyOwner);
}

/// Those that the configuration gives.
Names given_names(const Options& options) {
  Names names = {options.listen->host};
  for (const std::string& allowed : options.allowed_hosts) names.push_back(net::without_port(allowed));
  return names;
}

/// A certificate has no room for an address that stands for all, or for one interface's own.
bool suits_a_certificate(const std::string& name) {
  return !name.empty() && name != "0.0.0.0" && name != "::" &&
         name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_:") == std::string::npos;
}

Names suitable(Names names) {
  std::erase_if(names, std::not_fn(suits_a_certificate));
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
  return names;
}

Names all_names(const Options& options) {
  Names names = given_names(options);
  std::ranges::copy(net::own_addresses(), std::back_inserter(names));
  names.insert(names.end(),
               {"localhost", "127.0.0.1", net::own_host_name(), net::own_host_name() + ".local"});
  return suitable(names);
}

/// Each client must be told anew to trust another certificate. So an address that comes or goes, as those of
/// IPv6 and of containers do, is no reason for one while some other still fits.
bool still_serves(const std::string& certificate, const Options& options) {
  const auto is_covered = [&](const std::string& name) { return is_certificate_for(certificate, name); };
  Names addresses = suitable(net::own_addresses());
  std::erase_if(addresses, net::is_loopback);
  return std::ranges::all_of(suitable(given_names(options)), is_covered) &&
         (addresses.empty() || std::ranges::any_of(addresses, is_covered));
}

std::shared_ptr<Certificate> kept_certificate(const fs::path& file, const fs::path& key,
                                              const Options& options) try {
  if (std::error_code error; !fs::exists(file, error)) return nullptr;
  if (still_serves(read_regular_file(file, net::kLargestPem), options))
    return std::make_shared<Certificate>(file, key);
  throw InputError("it is not for this host's present addresses and names");
} catch (const InputError& failure) {
  spdlog::warn("the certificate {} is made anew, so clients must trust it again: {}", file.string(),
               failure.what());
  return nullptr;
}

}  // namespace

OwnCredentials::~OwnCredentials() {
  std::error_code ignored;
  if (folder_ != options_.driver.state_dir) fs::remove_all(folder_, ignored);
}

fs::path OwnCredentials::path_of(const char* name) {
  if (folder_.empty()) {
    std::string pattern = fs::temp_directory_path() / "vgac-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr)
      throw Error(
          fmt::format("cannot make the folder {}: {}; give a state-dir", pattern, system_reason(errno)));
    folder_ = pattern;
  }
  make_folder(folder_);
  return fs::absolute(folder_ / name);
}

std::string OwnCredentials::view_token() {
  const fs::path file = path_of("view-token");
  if (std::error_code error; !fs::exists(file, error)) keep_secret(file, net::new_secret() + "\n");
  spdlog::info("no token is configured, so watching over TCP needs the one in {}", file.string());
  return net::read_token(file);
}

std::shared_ptr<Certificate> OwnCredentials::certificate() {
  const fs::path file = path_of("tls-cert.pem");
  const fs::path key = path_of("tls-key.pem");
  std::shared_ptr<Certificate> certificate = kept_certificate(file, key, options_);
  if (!certificate) {
    const CertificatePair made = make_self_signed(all_names(options_));
    keep_secret(key, made.key);
    replace_file(file, made.certificate);
    certificate = std::make_shared<Certificate>(file, key);
  }
  spdlog::info("no certificate is configured, so TLS uses {}, whose SHA-256 is {}", file.string(),
               fingerprint_of(read_regular_file(file, net::kLargestPem)));
  return certificate;
}

}  // namespace vgac::service
