#pragma once

#include <string>
#include <vector>

namespace vgac::service {

/// Of all the host's interfaces, in numbers.
std::vector<std::string> own_addresses();
/// Whether only this host can reach that address or name.
bool is_loopback(const std::string& host);

}  // namespace vgac::service
