#pragma once

#include "daemon/config/options.hpp"

namespace vgac::service {

/// Throws Error for what would make a start fail. It creates, truncates and binds nothing, so it can run
/// beside the daemon.
void check_that_it_can_start(const Options& options);

}  // namespace vgac::service
