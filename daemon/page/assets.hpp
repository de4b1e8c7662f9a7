#pragma once

#include <string>

namespace vgac::service {

/// index.html with page.js inside it, so that the page is one request. embed.sh writes the definition.
std::string page_html();

}  // namespace vgac::service
