#pragma once

#include "cli/loop/pc.hpp"
#include "text/pattern.hpp"

namespace vgac::cli {

/// Moves the highlight with the arrow keys until its entry matches, and returns that entry once the highlight
/// has surely come to rest there. An entry counts only if the highlight was seen to arrive on it in answer to
/// a key, or if nothing moves and it is the screen's only button. Throws Error if there is no such entry, or
/// if the screen leaves a doubt.
std::string select_entry(Pc& pc, const text::Pattern& wanted);

}  // namespace vgac::cli
