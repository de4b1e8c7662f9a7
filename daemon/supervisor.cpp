#include "daemon/supervisor.hpp"

#include <fmt/core.h>
#include <systemd/sd-daemon.h>

namespace vgac::service {

Supervisor::Supervisor() { sd_watchdog_enabled(0, &usual_microseconds_); }

void Supervisor::tell(std::string message) {
  constexpr size_t kMostWaiting = 1000;
  queue_.add([message = std::move(message)] { sd_notify(0, message.c_str()); }, kMostWaiting);
}

void Supervisor::note_progress(Instant now) {
  if (usual_microseconds_ == 0 || now < next_ping_) return;
  tell("WATCHDOG=1");
  next_ping_ = now + kWatchdogInAPress / 5;
}

void Supervisor::shorten_watchdog() {
  if (usual_microseconds_ == 0) return;
  tell(fmt::format("WATCHDOG_USEC={}", std::min<uint64_t>(usual_microseconds_, kWatchdogInAPress / 1us)));
  queue_.drain();
}

void Supervisor::restore_watchdog() {
  if (usual_microseconds_ > 0) tell(fmt::format("WATCHDOG_USEC={}", usual_microseconds_));
}

}  // namespace vgac::service
