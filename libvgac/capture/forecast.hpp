#pragma once

#include "libvgac/board/probe.hpp"
#include "libvgac/capture/beam_clock.hpp"
#include "libvgac/capture/strip.hpp"

namespace vgac {

/// The state of the link and the beam just before a command, from which a strip's cost follows.
struct Forecast {
  /// Time for which the link would carry nothing if this strip came next: changing settings, waiting for the
  /// threshold to settle, and waiting for the beam for longer than the previous strip takes to arrive.
  [[nodiscard]] Duration idle(const Strip& strip) const;
  /// All the link time that it would use up.
  [[nodiscard]] Duration cost(const Strip& strip) const {
    return idle(strip) + speed.command + speed.transfer(strip.bytes());
  }
  /// When the strip's first line would be captured.
  [[nodiscard]] Instant start(const Strip& strip) const { return schedule(strip).start; }

  struct Schedule {
    Instant arm;
    Instant start;
  };
  /// From the moment that the board takes up a double-buffered command until it arms the capture.
  [[nodiscard]] Duration time_to_arm() const;
  [[nodiscard]] Schedule schedule(const Strip& strip) const;

  const BeamClock& beam;
  LinkSpeed speed;
  Duration settle{};
  Instant now;
  /// Empty if the board's settings are unknown.
  std::optional<Setting> setting;
  Instant settled_at;
  /// The end of the capture in flight, and its size.
  Instant busy_until;
  size_t bytes_in_flight = 0;
};

}  // namespace vgac
