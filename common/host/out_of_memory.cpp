#include "host/out_of_memory.hpp"

#include <new>
#include <system_error>

namespace vgac::host {
namespace {

constexpr const char* kAdvice =
    "there is not enough memory; raise the limit that 'ulimit -v' or systemd sets, or give vgacd a smaller "
    "--size";

struct OutOfMemory final : std::bad_alloc {
  [[nodiscard]] const char* what() const noexcept override { return kAdvice; }
};

}  // namespace

void explain_lack_of_memory() {
  std::set_new_handler([] { throw OutOfMemory(); });
}

std::string message_of(const std::exception& failure) {
  const auto* system = dynamic_cast<const std::system_error*>(&failure);
  const bool lacks_a_stack = system != nullptr && system->code() == std::errc::resource_unavailable_try_again;
  return lacks_a_stack ? std::string("cannot start a thread, most likely since ") + kAdvice : failure.what();
}

}  // namespace vgac::host
