#pragma once

#include <string>
#include <vector>

namespace vgac::cli {

struct Finished {
  bool succeeded = false;
  /// Standard output and standard error together.
  std::string output;
};

/// Runs a system program, without a shell, and waits for it.
Finished run_program(std::vector<std::string> arguments);

}  // namespace vgac::cli
