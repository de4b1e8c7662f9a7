#pragma once

#include "text/reading/approximate.hpp"

namespace vgac::host {

/// Runs the Tesseract program. Throws Error if it is missing or fails.
std::vector<text::Word> run_tesseract(const std::string& picture_file);

}  // namespace vgac::host
