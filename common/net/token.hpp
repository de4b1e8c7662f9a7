#pragma once

#include <filesystem>
#include <string>

namespace vgac::net {

/// The secret in a token file. Throws InputError.
std::string read_token(const std::filesystem::path& path);

}  // namespace vgac::net
