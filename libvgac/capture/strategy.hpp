#pragma once

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/pixels/frame.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// What a strip did to the picture, from least to most pressing.
enum class Edit : uint8_t { kNone, kPolish, kChange };

/// Decides what to capture, and makes a picture of what comes back. It does no I/O.
class Strategy {
 public:
  virtual ~Strategy() = default;

  virtual Strip next(const Forecast& forecast) = 0;
  /// Every strip from next() comes back here, in order.
  virtual Edit absorb(const CapturedStrip& captured, Instant now) = 0;

  [[nodiscard]] virtual const Frame& frame() const = 0;
  /// Every row has been seen since the start, or since resume().
  [[nodiscard]] virtual bool is_presentable() const = 0;
  /// Nothing is left to measure.
  [[nodiscard]] virtual bool is_settled() const = 0;
  /// Somebody is waiting for what it does now, so calibration should not interrupt.
  [[nodiscard]] virtual bool is_hurried() const = 0;
  /// Rises with each change on the screen, and with each that covers much of it.
  [[nodiscard]] virtual uint64_t changes() const = 0;
  [[nodiscard]] virtual uint64_t large_changes() const = 0;
  /// Passes over the whole screen.
  [[nodiscard]] virtual uint64_t sweeps() const = 0;
  /// The one-bit packing and BIAS that show most of the screen's edges.
  [[nodiscard]] virtual std::pair<Packing, uint8_t> clearest_view() const = 0;

  /// The same pixels at a slightly different phase. `remeasure`: the old one was wrong enough to have misled.
  virtual void adjust(const Geometry& geometry, bool remeasure) = 0;
  /// The signal was away, and whatever was in flight is gone.
  virtual void resume(Instant now) = 0;
};

}  // namespace vgac
