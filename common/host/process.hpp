#pragma once

#include <optional>
#include <string>
#include <vector>

namespace vgac::host {

struct Finished {
  bool succeeded = false;
  /// Standard output and standard error together.
  std::string output;
};

/// Runs a system program, without a shell, and waits for it. Without `input` it shares our standard input.
Finished run_program(std::vector<std::string> arguments,
                     const std::optional<std::string>& input = std::nullopt);

}  // namespace vgac::host
