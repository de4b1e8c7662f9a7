#include "daemon/config/own_names.hpp"

#include <ifaddrs.h>
#include <netdb.h>

#include <boost/asio/ip/address.hpp>

namespace vgac::service {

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

}  // namespace vgac::service
