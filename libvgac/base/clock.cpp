#include "libvgac/base/clock.hpp"

#include <cerrno>
#include <ctime>

namespace vgac {
namespace {

Duration since_boot() {
  timespec time{};
  clock_gettime(CLOCK_BOOTTIME, &time);
  return std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec);
}

}  // namespace

SystemClock::SystemClock() : start_(since_boot()) {}

Instant SystemClock::now() const { return Instant(since_boot() - start_); }

void SystemClock::sleep_until(Instant time) {
  if (time <= now()) return;
  const Duration target = start_ + time.time_since_epoch();
  const timespec until{.tv_sec = static_cast<time_t>(target / 1s),
                       .tv_nsec = static_cast<long>((target % 1s).count())};
  while (clock_nanosleep(CLOCK_BOOTTIME, TIMER_ABSTIME, &until, nullptr) == EINTR) {
  }
}

}  // namespace vgac
