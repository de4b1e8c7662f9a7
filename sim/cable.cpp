#include "sim/cable.hpp"

namespace vgac::sim {

const Beam& Cable::at(Instant time) {
  const Scene* scene = source_.scene_at(time);
  beam_.scene = scene;
  if (scene != nullptr && timing_ != scene->timing) {
    sync_from_ = scene->since + (timing_ ? 200ms : 0ms);
    timing_ = scene->timing;
    const Seconds pixel =
        1 / (static_cast<Seconds>(timing_->dot_clock) * (1 + static_cast<Seconds>(ppm_) / 1e6L));
    beam_.pixel_seconds = static_cast<double>(pixel);
    beam_.line_seconds = pixel * timing_->horizontal.total();
    // The beam is part-way down some frame, not neatly at the top with the board's clock on an edge.
    beam_.origin = exact(sync_from_) - beam_.line_seconds * timing_->vertical.total() * 1.3719L;
  }
  beam_.hsync = scene != nullptr && time >= sync_from_ && !faults_.strikes(FaultKind::kNoSignal, time);
  beam_.vsync = beam_.hsync && !faults_.strikes(FaultKind::kNoVsync, time);
  return beam_;
}

}  // namespace vgac::sim
