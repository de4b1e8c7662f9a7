#pragma once

#include "net/tls.hpp"

namespace vgac::cli {

/// Where a daemon is, and what it takes to talk to it.
struct Address {
  static Address of_socket(const std::filesystem::path& socket) {
    return {.name = socket.string(), .socket = socket};
  }
  /// From http://HOST[:PORT][/PATH] or the same with https. The files are optional. Throws Error.
  static Address of_url(const std::string& url, const std::filesystem::path& token_file,
                        const std::filesystem::path& ca_file);

  /// For messages.
  std::string name;
  /// Empty for TCP.
  std::filesystem::path socket;
  std::string host;
  std::string port;
  /// What the Host header says.
  std::string authority = "localhost";
  /// Under which a proxy serves the daemon.
  std::string path_prefix;
  std::string token;
  net::Tls tls;
};

}  // namespace vgac::cli
