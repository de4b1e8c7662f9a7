#pragma once

#include <map>
#include <memory>

#include "libvgac/board/front_end.hpp"
#include "libvgac/capture/sampling.hpp"
#include "libvgac/picture/tuning.hpp"
#include "libvgac/pixels/chance.hpp"
#include "libvgac/pixels/kernels.hpp"

namespace vgac {

/// A line starts up to a tick late, and by as much for all its samples. That *start* is one of this many
/// quarters of a tick. The first and the last lie outside the tick, and allow for jitter and drift.
constexpr int kStarts = 6;
constexpr Range kAnyStart = {1, kStarts - 1};

/// For each pixel of a tile, the last sample before its centre and the first one after it.
struct SamplePairs {
  bool operator==(const SamplePairs&) const = default;
  /// The pixels whose first sample differs from the next pixel's.
  [[nodiscard]] uint32_t edges() const { return (before ^ before >> 1) & kWholeTile >> 1; }
  [[nodiscard]] bool are_alike() const { return before == after && (before == 0 || before == kWholeTile); }

  uint32_t before = 0;
  uint32_t after = 0;
};

/// Which of a pair of samples is used for each pixel of a row, and what each of those holds.
struct Sampling {
  /// Completes `samples` for one tile.
  void apply(int tile, SamplePairs pairs, Samples& samples) const {
    samples.lit = (pairs.before & ~takes_after[tile]) | (pairs.after & takes_after[tile]);
    for (size_t index = 0; index < samples.count; ++index)
      samples.comparators[index].mix = &mixes[tile][samples.comparators[index].channel];
  }

  [[nodiscard]] uint32_t on_screen(int tile) const {
    return kWholeTile >> std::max(0, (tile + 1) * kTileWidth - width);
  }

  int width = 0;
  std::vector<uint32_t> takes_after;
  std::vector<std::array<Mix, 3>> mixes;
};

/// Which samples of one lattice are the pixels' pairs. That never changes, so samples that were kept stay
/// valid while the picture drifts.
class Aim {
 public:
  Aim(const Geometry& geometry, Lattice lattice);

  [[nodiscard]] Lattice lattice() const { return lattice_; }
  /// The number of the first sample of this pixel's pair, counted from the end of HSYNC.
  [[nodiscard]] int sample_before(int x) const { return before_[x]; }
  /// When that is taken on average, in ticks.
  [[nodiscard]] double tick_before(int x) const {
    return before_[x] * lattice_.divider + lattice_.phase + 0.5;
  }
  [[nodiscard]] const Picks* picks_from(int tile) const { return &picks_[tile * kTileWidth / 8]; }
  [[nodiscard]] Window window(Range tiles, Range lines) const;

 private:
  friend class Sampler;

  Lattice lattice_;
  int width_;
  double origin_;
  std::vector<int> before_;
  std::vector<Picks> picks_;
  /// By the first and the last start, for the nearer sample and the farther. The sampler fills them in.
  mutable std::array<std::array<std::array<std::unique_ptr<Sampling>, 2>, kStarts>, kStarts> samplings_;
  mutable uint64_t version_ = 0;
};

/// At which ticks a mode is sampled, and how the front end mixes its pixels into those samples.
class Sampler {
 public:
  enum class Slot : uint8_t { kNearer, kFarther };

  /// Both must outlive it. Call refit() when either has changed.
  Sampler(const Geometry& geometry, const FrontEnd& front_end);
  void refit();

  /// Some pixels have no sample that is clear of their edges, so a row takes several captures.
  [[nodiscard]] bool is_fast() const { return is_fast_; }
  /// There are more samples than pixels, so the farther ones say something of their own.
  [[nodiscard]] bool has_spare_samples() const { return divider_ < geometry_.pitch; }
  /// No stroke or gap of one pixel can fall between two samples, or be lost in rough edges.
  [[nodiscard]] bool hits_each_stroke() const {
    return !is_fast_ || (divider_ < geometry_.pitch + geometry_.ticks_in(tuning::kClearOfAnEdgeNs / 2) &&
                         roughness_ < tuning::kMostRoughness / 2);
  }
  [[nodiscard]] double pixel_ns() const { return geometry_.pitch / geometry_.ticks_in(1); }
  /// The share of a step that ringing and echoes add or take, as a standard deviation.
  [[nodiscard]] double ripple() const { return ripple_; }
  /// With an ordinary edge, if that has not been measured.
  [[nodiscard]] FrontEnd assumed_front_end() const;
  /// Each turn has the next phase. A rough aim has only about one sample a pixel.
  [[nodiscard]] std::shared_ptr<const Aim> aim(int turn, bool is_rough = false) const;
  [[nodiscard]] Window window(const Aim& aim, Range tiles, Range rows) const {
    return aim.window(tiles, {rows.begin + geometry_.first_line, rows.end + geometry_.first_line});
  }
  /// How long after the centre of pixel `x` the first of its pair is taken, on average.
  [[nodiscard]] double nanoseconds_before(const Aim& aim, int x) const;
  [[nodiscard]] double nanoseconds_apart(const Aim& aim) const {
    return aim.lattice().divider / geometry_.ticks_in(1);
  }
  /// For a line that has one of these starts. It is valid until the next refit.
  [[nodiscard]] const Sampling& sampling(const Aim& aim, Range starts, Slot slot = Slot::kNearer) const;

  /// How far real edges stray from the measured one, as a multiple of what is usual. Returns true if the
  /// mixes have changed.
  bool set_roughness(double roughness);

 private:
  /// The share of a step that a sample holds, and its standard deviation.
  struct Arrival {
    float share;
    float doubt;
  };
  /// By the time since the step.
  using Arrivals = std::vector<Arrival>;

  [[nodiscard]] Arrivals arrivals_for(int starts) const;

  const Geometry& geometry_;
  const FrontEnd& front_end_;
  int divider_ = 0;
  int rough_divider_ = 0;
  bool is_fast_ = false;
  double roughness_ = 1;
  double ripple_ = 0;
  uint64_t version_ = 0;
  /// By the number of starts that a line may have, less one.
  std::array<Arrivals, kStarts> arrivals_;
  mutable std::map<std::pair<int, int>, std::shared_ptr<const Aim>> aims_;
};

}  // namespace vgac
