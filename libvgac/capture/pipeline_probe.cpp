#include "libvgac/capture/pipeline_probe.hpp"

namespace vgac {
namespace {

/// One trial is four double-buffered captures: a small one, a large one, and two more small ones.
class Trial {
 public:
  Trial(CaptureUnit& unit, const BoardProfile& profile, const LinkSpeed& speed)
      : unit_(unit),
        speed_(speed),
        setting_{finest_divider(profile.build), Packing::kOnePerByte, 0},
        large_lines_(std::min(profile.buffer_bytes, 8192) / line_bytes(kDots, Packing::kOnePerByte)),
        room_(profile.buffer_bytes) {}

  Pipeline run() {
    unit_.set_up(setting_);
    unit_.link().wait_out_press();
    const Strip small = strip_at(speed_.lead + unit_.beam().margin(), 1);
    if (!exchange(small, std::nullopt)) return Pipeline::kUnusable;
    const Strip large = strip_at(2 * (speed_.command + unit_.beam().margin()), large_lines_);
    if (!exchange(large, small)) return Pipeline::kUnusable;
    const Instant large_starts = unit_.beam().arrival(large.window.first_line, last().done);
    unit_.link().clock().sleep_until(large_starts + unit_.beam().lines(2 * large_lines_) +
                                     unit_.beam().margin());

    // This strip's line comes while the large reply is on its way. Only a board that is armed by then catches
    // it.
    const Duration sending = speed_.transfer(large.bytes());
    const Duration midway = std::max(least_reply_time_, speed_.lead + sending) - sending * 2 / 5;
    const Instant began = unit_.link().clock().now();
    const Strip caught = strip_at(midway, 1);
    if (!exchange(caught, large)) return Pipeline::kUnusable;
    const Duration taken = last().data_done - last().sent;
    least_reply_time_ = least_reply_time_ > 0s ? std::min(least_reply_time_, taken) : taken;
    if (!exchange(strip_at(speed_.lead + unit_.beam().margin(), 1), caught)) return Pipeline::kUnusable;
    // A busy host can only make a reply later. So one that comes before the beam could have reached the line
    // again proves that the board caught it the first time.
    const bool came_at_once =
        last().data_done - began < midway + unit_.beam().frame() - unit_.beam().margin();
    const bool was_midway = midway + sending / 5 < least_reply_time_ && sending > 2ms;
    return came_at_once && was_midway ? Pipeline::kOverlapped : Pipeline::kArmsLate;
  }

 private:
  static constexpr int kDots = 255;

  [[nodiscard]] const usb::Exchange& last() const { return unit_.link().board().last_exchange(); }
  [[nodiscard]] Strip strip_at(Duration ahead, int lines) const {
    return {setting_, {0, kDots, lines, unit_.line_due_in(ahead)}};
  }

  /// Arms `strip`. False unless the reply is the whole of `previous`.
  bool exchange(const Strip& strip, const std::optional<Strip>& previous) {
    std::span<const uint8_t> bytes;
    const auto failure = unit_.link().failure_of([&](Board& board) {
      bytes = board.capture_exactly(strip.window, Buffering::kDouble, previous ? previous->bytes() : room_);
    });
    return !failure &&
           (!previous || CaptureReply(bytes, previous->window, setting_.packing).kind() == ReplyKind::kData);
  }

  CaptureUnit& unit_;
  const LinkSpeed& speed_;
  Setting setting_;
  int large_lines_;
  size_t room_;
  /// From sending a command until the large reply has come. It includes the processor's time to fetch the
  /// data.
  Duration least_reply_time_{};
};

}  // namespace

Pipeline probe_pipeline(CaptureUnit& unit, const BoardProfile& profile, const LinkSpeed& speed) {
  // A fault or a busy host can spoil a trial, but cannot make a bad one good. So the best of a few counts.
  constexpr int kMostTrials = 6;
  Trial trial(unit, profile, speed);
  Pipeline best = Pipeline::kUnusable;
  for (int count = 0; count < kMostTrials && best != Pipeline::kOverlapped; ++count) {
    best = std::min(best, trial.run());
    unit.poll();
  }
  return best;
}

}  // namespace vgac
