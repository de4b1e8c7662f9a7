#include "libvgac/capture/forecast.hpp"

namespace vgac {

Duration Forecast::time_to_arm() const {
  const Duration sending = speed.transfer(bytes_in_flight) + speed.command - speed.lead;
  return speed.copy(bytes_in_flight) + (speed.arms_late ? sending : 0s);
}

Forecast::Schedule Forecast::schedule(const Strip& strip) const {
  Instant sent = now;
  Instant settled = settled_at;
  if (setting != strip.setting) {
    // A change spoils a running capture, so it has to wait for the end of it.
    sent = std::max(sent, busy_until);
    if (!setting || setting->bias != strip.setting.bias) {
      sent += speed.command;
      settled = sent - speed.command + speed.lead + settle;
    }
    if (!setting || setting->divider != strip.setting.divider || setting->packing != strip.setting.packing)
      sent += speed.command;
  }
  const Instant arm = std::max(sent + speed.lead, busy_until) + time_to_arm();
  const Instant start = beam.arrival(strip.window.first_line, std::max(arm, settled) + beam.margin());
  return {std::max(arm, start - beam.frame() + beam.margin()), start};
}

Duration Forecast::idle(const Strip& strip) const {
  const auto [arm, start] = schedule(strip);
  const Instant next_command_acts =
      arm + (speed.arms_late ? speed.lead : speed.transfer(bytes_in_flight) + speed.command);
  const Instant earliest_arm = std::max(now + speed.lead, busy_until) + time_to_arm();
  return arm - earliest_arm +
         std::max(start + beam.lines(strip.window.lines) - next_command_acts, Duration(0));
}

}  // namespace vgac
