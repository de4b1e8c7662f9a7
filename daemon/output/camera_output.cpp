#include "daemon/output/camera_output.hpp"

#include <spdlog/spdlog.h>

#include <utility>

namespace vgac::service {

CameraOutput::CameraOutput(Opener open, int frames_per_second, bool may_wait, CameraState& state)
    : open_(std::move(open)), state_(state), slots_(frames_per_second) {
  try {
    attach();
  } catch (const v4l2::CameraError& failure) {
    if (!may_wait) throw;
    note_problem(failure.what());
  }
}

void CameraOutput::attach() {
  camera_ = open_();
  scaler_.emplace(camera_->format());
}

void CameraOutput::note_problem(const std::string& problem) {
  camera_.reset();
  state_.set({.problem = problem});
  if (std::exchange(last_problem_, problem) != problem) spdlog::warn("no camera for now: {}", problem);
}

void CameraOutput::present(const Shot& shot) {
  frame_ = shot.frame;
  changed_ = true;
}

Instant CameraOutput::advance(Instant now) {
  // A changed picture is written at once, in place of the next regular frame. So it is not delayed, and the
  // rate stays the same.
  const auto due = [&] { return slots_.next() - (changed_ ? slots_.period() : 0ns); };
  try {
    if (!camera_ && now >= next_try_) attach();
    if (!camera_ || !frame_) return std::max(next_try_, now + slots_.period());
    slots_.skip_to(now - slots_.period());
    if (now < due()) return due();
    scaler_->draw(*frame_);
    camera_->write(scaler_->yuyv());
    if (state_.get().device.empty()) {
      spdlog::info("the camera is {}, at {}x{}", camera_->name(), camera_->format().width,
                   camera_->format().height);
      state_.set({.device = camera_->name()});
      last_problem_.clear();
    }
    changed_ = false;
    slots_.take();
    return due();
  } catch (const v4l2::CameraError& failure) {
    note_problem(failure.what());
    return next_try_ = now + 1s;
  }
}

}  // namespace vgac::service
