#include "daemon/config/credentials.hpp"

#include <spdlog/spdlog.h>

#include "libvgac/base/error.hpp"
#include "net/host_names.hpp"
#include "net/token.hpp"

namespace vgac::service {
namespace {

std::string token_in(const std::filesystem::path& file) { return file.empty() ? "" : net::read_token(file); }

}  // namespace

Credentials::Credentials(const Options& options)
    : access{token_in(options.token_file), token_in(options.view_token_file), options.allowed_hosts,
             options.embed_origins, options.anonymous_view},
      certificate(options.tls_key.empty()
                      ? nullptr
                      : std::make_shared<Certificate>(options.tls_certificate, options.tls_key)) {
  if (access.token.empty()) return;
  if (access.token == access.view_token)
    throw InputError(
        "the view token is the same as the token, so it could press and type; make another with 'head -c 18 "
        "/dev/urandom | base64'");
  if (access.token.size() < Access::kShortestGoodToken) {
    spdlog::warn(
        "the token has only {0} characters, so it can be guessed, and may not type; make a longer one with "
        "'head -c 18 /dev/urandom | base64 > {1}'",
        access.token.size(), options.token_file.string());
  }
}

void Credentials::complete(const Options& options, OwnCredentials& own) {
  if (access.token.empty() && access.view_token.empty() && !access.anonymous_view)
    access.view_token = own.view_token();
  if (!certificate && !options.plain_http && !net::is_loopback(options.listen->host))
    certificate = own.certificate();
}

}  // namespace vgac::service
