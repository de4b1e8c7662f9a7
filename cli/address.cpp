#include "cli/address.hpp"

#include <re2/re2.h>

#include "cli/client.hpp"
#include "libvgac/base/text.hpp"
#include "net/token.hpp"

namespace vgac::cli {

Address Address::of_url(const std::string& url, const std::filesystem::path& token_file,
                        const std::filesystem::path& ca_file) {
  Address address{.name = printable(url, 200)};
  std::string scheme;
  if (!RE2::FullMatch(url, R"((?i:(https?))://(([\w.-]+|\[[\w:.]+\])(?::(\d{1,5}))?)((?:/[\w.~%-]+)*)/?)",
                      &scheme, &address.authority, &address.host, &address.port, &address.path_prefix))
    throw UsageError("--url cannot be '" + address.name + "'; give one such as https://kvm.example:8443");
  std::erase_if(address.host, [](char letter) { return letter == '[' || letter == ']'; });
  if (lower_case(scheme) == "https") address.tls = net::client_tls(ca_file);
  if (address.port.empty()) address.port = address.tls ? "443" : "80";
  if (!token_file.empty()) address.token = net::read_token(token_file);
  return address;
}

}  // namespace vgac::cli
