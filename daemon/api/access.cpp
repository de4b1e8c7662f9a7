#include "daemon/api/access.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <boost/beast/core/detail/base64.hpp>

#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

std::string without_port(const std::string& authority) {
  if (authority.starts_with('[')) return authority.substr(1, authority.find(']') - 1);
  return authority.substr(0, authority.find(':'));
}

bool is_address(const std::string& host) {
  std::array<char, sizeof(in6_addr)> address{};
  return inet_pton(AF_INET, host.c_str(), address.data()) == 1 ||
         inet_pton(AF_INET6, host.c_str(), address.data()) == 1;
}

std::string own_host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return lower_case(name.data());
}

std::string from_base64(std::string_view text) {
  std::string bytes(text.size() + 3, '\0');
  bytes.resize(boost::beast::detail::base64::decode(bytes.data(), text.data(), text.size()).first);
  return bytes;
}

/// Takes as long whichever byte differs.
bool same_secret(std::string_view offered, std::string_view secret) {
  size_t difference = offered.size() ^ secret.size();
  for (size_t i = 0; i < offered.size(); ++i)
    difference |= static_cast<uint8_t>(offered[i] ^ secret[i % secret.size()]);
  return difference == 0;
}

}  // namespace

Access::Access(std::string token, std::vector<std::string> allowed_hosts)
    : token_(std::move(token)), allowed_hosts_(std::move(allowed_hosts)) {}

bool Access::is_our_host(const std::string& authority, bool local) const {
  // Another site can point a name of its own at us, but not an address, and not a name without a dot.
  const std::string host = without_port(authority);
  const auto is_listed = [&](const std::string& allowed) { return without_port(allowed) == host; };
  return is_address(host) || host == "localhost" || host == own_host_name() ||
         host == own_host_name() + ".local" || std::ranges::any_of(allowed_hosts_, is_listed) ||
         (local && host.find('.') == std::string::npos);
}

bool Access::is_from_another_site(const Request& request) const {
  const std::string site = request.header("sec-fetch-site").value_or("none");
  const bool follows_a_link = request.method == "GET" && request.path == "/" && request.query.empty() &&
                              request.header("sec-fetch-dest") == "document";
  if (site != "none" && site != "same-origin" && !follows_a_link) return true;
  const auto origin = request.header("origin");
  if (!origin) return false;
  const size_t scheme_end = origin->find("://");
  if (scheme_end == std::string::npos) return true;
  // The port counts: another server on this host is another site.
  const std::string authority = lower_case(origin->substr(scheme_end + 3));
  return authority != lower_case(request.header("host").value_or("")) &&
         std::ranges::count(allowed_hosts_, authority) == 0;
}

std::optional<bool> Access::verdict_on_token(const Request& request) const {
  if (request.local || token_.empty() ||
      (!request.header("x-kvmd-passwd") && !request.header("authorization")))
    return std::nullopt;
  std::string offered = request.header("x-kvmd-passwd").value_or("");
  const auto words = split(request.header("authorization").value_or(""));
  if (words.size() == 2 && lower_case(words[0]) == "bearer") offered = words[1];
  if (words.size() == 2 && lower_case(words[0]) == "basic") {
    const std::string credentials = from_base64(words[1]);
    offered = credentials.substr(credentials.find(':') + 1);
  }
  return same_secret(offered, token_);
}

std::optional<Response> Access::refusal_of(const Request& request) const {
  const std::string host = lower_case(request.header("host").value_or("localhost"));
  if (!is_our_host(host, request.local)) {
    return error_response(
        403, "ForbiddenError",
        fmt::format("the host name '{}' is not ours; if it should be, add it to allowed-host",
                    printable(host)));
  }
  if (is_from_another_site(request))
    return error_response(
        403, "ForbiddenError",
        "pages of other sites may not use this service; a proxy's name belongs in allowed-host");
  if (!request.local && !token_.empty() && verdict_on_token(request) != true) {
    Response refusal = error_response(401, "UnauthorizedError",
                                      "give the token, as 'Authorization: Bearer TOKEN' or as the password");
    // Our page asks for the token itself, and Basic would put the browser's own dialog in its way.
    const bool for_our_page =
        request.header("x-requested-with") || (request.path == "/" && request.query.empty());
    refusal.headers.emplace_back("WWW-Authenticate",
                                 for_our_page ? R"(Bearer realm="vgaC")" : R"(Basic realm="vgaC")");
    return refusal;
  }
  if (request.method != "GET" && request.method != "HEAD" && !may_control(request)) {
    return error_response(403, "ForbiddenError", "TCP is view-only; set token-file, or use the Unix socket");
  }
  return std::nullopt;
}

std::string read_token(const std::filesystem::path& path) {
  std::string token(trimmed(normalised_text(read_file(path, 1024))));
  if (token.empty() || printable(token, token.size()) != token || token.find(' ') != std::string::npos) {
    throw InputError(
        fmt::format("{0} must hold one word of ASCII; make one with 'head -c 18 /dev/urandom | base64 > {0}'",
                    path.string()));
  }
  return token;
}

}  // namespace vgac::service
