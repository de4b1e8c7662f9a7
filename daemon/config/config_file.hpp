#pragma once

#include <set>

#include "daemon/config/options.hpp"

namespace vgac::service {

/// Applies a TOML text: first its top level, then the [boards.NAME] table of `options.board`. Keys in
/// `given` are checked but left alone, since the command line has set them. `name` is for messages.
/// Throws InputError.
void apply_config(std::string_view text, const std::string& name, const std::set<std::string>& given,
                  Options& options);

/// Refuses options that cannot work together. Throws InputError.
void check_consistency(const Options& options);

}  // namespace vgac::service
