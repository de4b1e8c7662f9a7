#pragma once

#include <string>

namespace vgac::service {

/// embed.sh writes the definitions of both.
std::string page_html();
std::string openapi_yaml();

}  // namespace vgac::service
