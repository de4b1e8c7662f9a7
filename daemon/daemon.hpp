#pragma once

#include "daemon/config/options.hpp"
#include "daemon/log.hpp"

namespace vgac::service {

/// Runs until a signal, the end of --duration, or the end of all outputs. Returns the exit status.
/// Throws Error if it cannot start.
int run_daemon(const Options& options, Log& log);

/// Opens the keyboard, which releases all its keys. It is no failure if there is none.
void release_keys(const Options& options);

}  // namespace vgac::service
