#pragma once

#include <string_view>

namespace vgac::text {

/// Whether this word, in small letters, is common in English or on the screens of a PC that boots.
bool is_common_word(std::u32string_view word);

}  // namespace vgac::text
