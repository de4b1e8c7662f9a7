#pragma once

#include <functional>
#include <mutex>

#include "daemon/output/output.hpp"
#include "v4l2/camera.hpp"

namespace vgac::service {

/// Where the camera is, or why there is none. Shared between threads.
class CameraState {
 public:
  struct Value {
    std::string device;
    std::string problem;
  };

  void set(Value value) {
    const std::scoped_lock lock(mutex_);
    value_ = std::move(value);
  }
  [[nodiscard]] Value get() const {
    const std::scoped_lock lock(mutex_);
    return value_;
  }

 private:
  mutable std::mutex mutex_;
  Value value_;
};

/// Feeds a loopback device at a steady rate, and attaches it again whenever it is lost.
class CameraOutput final : public Output {
 public:
  /// Throws v4l2::CameraError.
  using Opener = std::function<std::unique_ptr<v4l2::Camera>()>;

  /// Unless `may_wait`, a camera that is missing at the start is an error.
  CameraOutput(Opener open, int frames_per_second, bool may_wait, CameraState& state);

  void present(const Shot& shot) override;
  Instant advance(Instant now) override;

 private:
  void attach();
  void note_problem(const std::string& problem);

  Opener open_;
  CameraState& state_;
  std::unique_ptr<v4l2::Camera> camera_;
  std::optional<Scaler> scaler_;
  FrameSlots slots_;
  SharedFrame frame_;
  bool changed_ = false;
  Instant next_try_;
  std::string last_problem_;
};

}  // namespace vgac::service
