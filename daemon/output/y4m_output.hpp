#pragma once

#include <atomic>

#include "daemon/output/output.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/pixels/scaler.hpp"

namespace vgac::service {

class Y4mOutput final : public Output {
 public:
  /// "-" is standard output. `may_skip`: in real time, a long stall costs frames and not a burst of them.
  Y4mOutput(const std::string& path, const VideoFormat& format, int frames_per_second, bool may_skip);
  ~Y4mOutput() override;

  void present(const Shot& shot) override;
  Instant advance(Instant now) override;
  void hurry() override { hurried_ = true; }

 private:
  void begin();
  void await_reader();
  void write(std::string_view bytes);

  std::string name_;
  Descriptor file_;
  int original_flags_ = 0;
  off_t whole_bytes_ = 0;
  Scaler scaler_;
  FrameSlots slots_;
  bool may_skip_;
  SharedFrame frame_;
  std::string header_;
  std::string record_;
  std::atomic<bool> hurried_ = false;
};

}  // namespace vgac::service
