#pragma once

#include <filesystem>
#include <functional>

#include "text/fonts/font_library.hpp"

namespace vgac::text {

/// The file may be compressed with gzip. Throws InputError.
std::vector<Font> load_fonts(const std::filesystem::path& file);

/// A file that cannot be used costs only itself, and `complain` hears why.
using Complain = std::function<void(const std::string&)>;
std::vector<Font> load_folder(const std::filesystem::path& folder, const Complain& complain);
/// The fonts of the system's packages, and those in `own_folders`.
FontLibrary load_library(const std::vector<std::filesystem::path>& own_folders, const Complain& complain);

}  // namespace vgac::text
