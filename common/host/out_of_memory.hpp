#pragma once

#include <exception>
#include <string>

namespace vgac::host {

/// From now on std::bad_alloc has a text that names the cause and the cure.
void explain_lack_of_memory();
/// Its text, and for a thread that could not be started the cause and the cure too.
std::string message_of(const std::exception& failure);

}  // namespace vgac::host
