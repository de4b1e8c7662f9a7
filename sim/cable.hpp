#pragma once

#include "sim/faults.hpp"
#include "sim/source.hpp"

namespace vgac::sim {

/// A double would resolve only a nanosecond after two months, and sampling turns on tenths of one.
using Seconds = long double;

inline Seconds exact(Instant time) { return static_cast<Seconds>(time.time_since_epoch().count()) / 1e9L; }
inline Instant instant_after(Seconds time) { return Instant(Duration(static_cast<long>(time * 1e9L) + 1)); }

/// The VGA signal at one moment. Lines are numbered on from the origin, and each starts with its HSYNC pulse.
struct Beam {
  [[nodiscard]] Seconds line_start(long line) const {
    return origin + static_cast<Seconds>(line) * line_seconds;
  }
  [[nodiscard]] long line_at(Seconds time) const { return static_cast<long>((time - origin) / line_seconds); }
  [[nodiscard]] bool synced() const { return hsync && vsync; }

  const Scene* scene = nullptr;
  bool hsync = false;
  bool vsync = false;
  /// An end of VSYNC.
  Seconds origin = 0;
  Seconds line_seconds = 1;
  double pixel_seconds = 1;
};

/// Turns a source's scenes into a signal: it keeps the beam moving, and drops sync at a change of mode.
class Cable {
 public:
  Cable(Source& source, FaultPlan& faults, double ppm) : source_(source), faults_(faults), ppm_(ppm) {}
  /// Valid until the next call.
  const Beam& at(Instant time);

 private:
  Source& source_;
  FaultPlan& faults_;
  double ppm_;
  Beam beam_;
  std::optional<Timing> timing_;
  Instant sync_from_;
};

}  // namespace vgac::sim
