#pragma once

#include <string>

namespace vgac::net {

/// 128 random bits, in hexadecimal.
std::string new_secret();
/// It takes as long whichever byte differs. An empty secret matches nothing.
bool is_same_secret(std::string_view offered, std::string_view secret);

}  // namespace vgac::net
