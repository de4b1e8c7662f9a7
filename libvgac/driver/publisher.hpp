#pragma once

#include "libvgac/capture/strategy.hpp"
#include "libvgac/driver/reporter.hpp"

namespace vgac {

ModeStatus mode_status(const Geometry& geometry, double refresh_hz);

/// Decides when one strategy's picture goes out, and keeps the status that describes it.
class Publisher {
 public:
  Publisher(Reporter& reporter, CaptureUnit& unit) : reporter_(reporter), unit_(unit) {}

  /// Another strategy takes over, whose picture has not been shown.
  void start_anew() { presented_at_.reset(); }
  void note(Edit edit) { unpublished_ = std::max(unpublished_, edit); }
  /// `limits` says what keeps the picture from being as good as it could be, if anything.
  void describe(const Geometry& geometry, std::string limits);
  /// A change goes out at once, and mere polish a few times a second. Throws SignalChanged.
  void update(const Strategy& strategy, Instant now);
  /// The same before a long pause, which polish is not to wait for.
  void flush(const Strategy& strategy, Instant now) {
    if (unpublished_ == Edit::kPolish) unpublished_ = Edit::kChange;
    update(strategy, now);
  }
  [[nodiscard]] bool has_presented() const { return presented_at_.has_value(); }

 private:
  void present(const Strategy& strategy, Instant now);

  Reporter& reporter_;
  CaptureUnit& unit_;
  ModeStatus mode_;
  std::string limits_;
  Edit unpublished_ = Edit::kNone;
  Instant published_at_;
  std::optional<Instant> presented_at_;
  uint64_t sweeps_at_presenting_ = 0;
  uint64_t sweeps_counted_ = 0;
  std::optional<uint64_t> large_changes_trimmed_;
  uint64_t large_changes_checked_ = 0;
  uint64_t dropped_counted_ = 0;
};

}  // namespace vgac
