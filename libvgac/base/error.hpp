#pragma once

#include <stdexcept>

#pragma GCC visibility push(default)
namespace vgac {

/// A failure whose text, meant for the user, names the cause and the cure.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Something the user typed or saved cannot be used.
class InputError : public Error {
 public:
  using Error::Error;
};

}  // namespace vgac
#pragma GCC visibility pop
