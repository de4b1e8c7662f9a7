#pragma once

#include <functional>

#include "cli/loop/pager.hpp"
#include "cli/loop/prompt.hpp"

namespace vgac::cli {

struct RunOptions {
  /// With the pager's own line, this is what BusyBox's shell takes.
  static constexpr size_t kLongestCommand = 700;

  Prompt prompt{""};
  Duration timeout = 600s;
  size_t limit = 1 << 20;
  /// Tells this run's pages from any others.
  std::string tag;
  std::function<void(size_t read, size_t total)> on_progress = [](size_t, size_t) {};
  /// Called once the prompt has been seen. If it throws, nothing is typed.
  std::function<void()> before_typing = [] {};
};

/// Runs a command at the PC's shell, once. Throws Error or TimedOut, which say whether it has run.
CommandResult run_at_shell(Pc& pc, const std::string& command, const RunOptions& options);

}  // namespace vgac::cli
