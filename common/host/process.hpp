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
/// It is killed if we die first, or after `most_seconds` unless that is 0.
Finished run_program(std::vector<std::string> arguments,
                     const std::optional<std::string>& input = std::nullopt, unsigned most_seconds = 0);

}  // namespace vgac::host
