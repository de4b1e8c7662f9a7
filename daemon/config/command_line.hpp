#pragma once

#include <variant>

#include "daemon/config/options.hpp"

namespace vgac::service {

struct Invocation {
  Options options;
  /// Only report whether the options can be used.
  bool check_only = false;
  bool release_keys_only = false;
};

/// The command line over the configuration file, or else the exit status of --help or of a usage error.
/// Throws InputError.
std::variant<Invocation, int> read_command_line(int argc, const char* const* argv);

}  // namespace vgac::service
