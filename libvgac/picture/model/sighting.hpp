#pragma once

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/capture/view.hpp"
#include "libvgac/picture/model/sampler.hpp"

namespace vgac {

/// The reasons for a capture, the most pressing first.
enum class Work : uint8_t {
  /// A few rows in colour at several thresholds, for the palette.
  kProbe,
  /// Rows that may have changed, for their shapes.
  kLook,
  /// A few dark rows at the lowest threshold, to see that they are black and not a dark paper.
  kGround,
  /// A few rows in colour, for the phase. While that may be far off, their samples test nothing.
  kPhase,
  /// A place that changed lately, where the next change is likeliest.
  kWatch,
  /// Rows that have got their colours, to see that they have not moved meanwhile.
  kConfirm,
  /// Another try at a pixel that has conflicted.
  kRecheck,
  /// A few known rows in colour, for the exact level of a colour and the shape of the edges.
  kGauge,
  /// Open pixels, in the view that says most about them.
  kMeasure,
  /// The whole screen, in one view after another.
  kPatrol,
  /// Next to nothing. A strip's data comes only in answer to the next command.
  kIdle,
};

/// A capture, and what it is for.
struct Job {
  Work work = Work::kPatrol;
  Range rows;
  Range tiles;
  View view;
  std::shared_ptr<const Aim> aim;
  Strip strip;
};

/// A job's data in one one-bit view. A capture in colour gives three. It reuses its memory from strip to
/// strip.
class Sighting {
 public:
  /// `captured` must have its data. `channel` counts only for a capture in colour.
  void load(const Job& job, const CapturedStrip& captured, int channel);

  [[nodiscard]] const Job& job() const { return job_; }
  [[nodiscard]] View view() const { return view_; }
  /// When the beam drew this row.
  [[nodiscard]] Instant time_of(int y) const { return swept_at_ + (y - job_.rows.begin) * line_time_; }
  /// If not, those times may be a frame off.
  [[nodiscard]] bool is_timed() const { return is_timed_; }
  /// A row's samples, from the job's first tile on.
  [[nodiscard]] std::span<const SamplePairs> row(int y) const {
    return std::span(pairs_).subspan(static_cast<size_t>(y - job_.rows.begin) * job_.tiles.size(),
                                     job_.tiles.size());
  }
  [[nodiscard]] SamplePairs tile(int y, int index) const { return row(y)[index - job_.tiles.begin]; }

 private:
  Job job_;
  View view_;
  Instant swept_at_;
  Duration line_time_{};
  bool is_timed_ = true;
  std::vector<SamplePairs> pairs_;
  std::vector<uint8_t> packed_;
  std::vector<uint8_t> samples_;
  std::vector<uint8_t> picked_;
  std::vector<uint32_t> words_;
};

}  // namespace vgac
