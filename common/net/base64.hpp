#pragma once

#include <string>

namespace vgac::net {

std::string to_base64(std::string_view bytes);
/// Empty if the text is not Base64.
std::string from_base64(std::string_view text);

}  // namespace vgac::net
