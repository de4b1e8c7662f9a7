#pragma once

#include <string>
#include <vector>

namespace vgac::net {

/// The host of HOST:PORT, of [ADDRESS]:PORT, or of either without its port.
std::string without_port(const std::string& authority);
/// In numbers, and not a name.
bool is_address(const std::string& host);
/// Whether only this host can reach that address or name.
bool is_loopback(const std::string& host);

/// In lower case.
std::string own_host_name();
/// Of all the host's interfaces, in numbers.
std::vector<std::string> own_addresses();

}  // namespace vgac::net
