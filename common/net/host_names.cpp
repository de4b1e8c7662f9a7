#include "net/host_names.hpp"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <netdb.h>
#include <unistd.h>

#include <boost/asio/ip/address.hpp>

#include "libvgac/base/text.hpp"

namespace vgac::net {

std::string without_port(const std::string& authority) {
  if (authority.starts_with('[')) return authority.substr(1, authority.find(']') - 1);
  return authority.substr(0, authority.find(':'));
}

std::string own_host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return lower_case(name.data());
}

bool is_address(const std::string& host) {
  std::array<char, sizeof(in6_addr)> address{};
  return inet_pton(AF_INET, host.c_str(), address.data()) == 1 ||
         inet_pton(AF_INET6, host.c_str(), address.data()) == 1;
}

std::vector<std::string> own_addresses() {
  ifaddrs* first = nullptr;
  getifaddrs(&first);
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> interfaces(first, freeifaddrs);
  std::vector<std::string> addresses;
  for (const ifaddrs* one = first; one != nullptr; one = one->ifa_next) {
    std::array<char, NI_MAXHOST> name{};
    if (one->ifa_addr != nullptr && getnameinfo(one->ifa_addr, sizeof(sockaddr_in6), name.data(), name.size(),
                                                nullptr, 0, NI_NUMERICHOST) == 0)
      addresses.emplace_back(name.data());
  }
  return addresses;
}

bool is_loopback(const std::string& host) {
  boost::system::error_code error;
  return host == "localhost" || boost::asio::ip::make_address(host, error).is_loopback();
}

}  // namespace vgac::net
