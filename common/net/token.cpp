#include "net/token.hpp"

#include <fmt/core.h>

#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::net {

std::string read_token(const std::filesystem::path& path) {
  std::string token(trimmed(normalised_text(read_file(path, 1024))));
  if (token.empty() || printable(token, token.size()) != token || token.find(' ') != std::string::npos) {
    throw InputError(
        fmt::format("{0} must hold one word of ASCII; make one with 'head -c 18 /dev/urandom | base64 > {0}'",
                    path.string()));
  }
  return token;
}

}  // namespace vgac::net
