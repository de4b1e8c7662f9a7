#include "net/base64.hpp"

#include <openssl/evp.h>

#include <algorithm>

namespace vgac::net {
namespace {

std::string converted(std::string_view input, int (*convert)(unsigned char*, const unsigned char*, int)) {
  std::string output(2 * input.size() + 4, '\0');
  const int size =
      convert(reinterpret_cast<unsigned char*>(output.data()),
              reinterpret_cast<const unsigned char*>(input.data()), static_cast<int>(input.size()));
  output.resize(std::max(size, 0));
  return output;
}

}  // namespace

std::string to_base64(std::string_view bytes) { return converted(bytes, EVP_EncodeBlock); }

std::string from_base64(std::string_view text) {
  // OpenSSL needs the padding that some clients leave out, and gives a zero byte for each sign of it.
  const std::string digits(text.substr(0, text.find('=')));
  return converted(digits + std::string((4 - digits.size() % 4) % 4, '='), EVP_DecodeBlock)
      .substr(0, digits.size() * 3 / 4);
}

}  // namespace vgac::net
