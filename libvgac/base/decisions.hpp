#pragma once

#include <fmt/core.h>

#include <functional>
#include <string>

namespace vgac {

/// Where the driver's parts say what they have decided, and from which values. It costs nothing if nobody
/// listens.
class Decisions {
 public:
  using Listener = std::function<void(const std::string&)>;

  Decisions() = default;
  explicit Decisions(Listener listener) : listener_(std::move(listener)) {}

  template <typename... Values>
  void note(fmt::format_string<Values...> format, Values&&... values) const {
    if (listener_) listener_(fmt::format(format, std::forward<Values>(values)...));
  }

 private:
  Listener listener_;
};

}  // namespace vgac
