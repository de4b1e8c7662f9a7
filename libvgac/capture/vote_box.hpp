#pragma once

#include "libvgac/capture/layout.hpp"
#include "libvgac/capture/sighting.hpp"
#include "libvgac/signal/edge_meter.hpp"

namespace vgac {

/// Counts how often each sample of a tile was lit, and works out the tile's pixels from the counts. The
/// counts lie in the canvas's rows, so that they move with a scroll.
class VoteBox {
 public:
  using Pixels = std::array<float, kTileWidth>;

  /// All three must outlive it, and design() must follow a change to any.
  VoteBox(const Geometry& geometry, const FrontEnd& front_end, const Layout& layout);
  void design();

  void clear(CanvasRow& row, int tile) const;
  /// A one-bit sighting counts in the first channel only.
  void add(CanvasRow& row, int tile, const Sighting& sighting, int y, int phase) const;
  [[nodiscard]] bool is_all_dark(const CanvasRow& row, int tile) const;
  /// One channel's pixels, where a vote counts for `worth` and each sample has had `captures`. Valid until
  /// the next call.
  const Pixels& weigh(const CanvasRow& row, int tile, int channel, float worth, int captures);
  /// Gives the meter the samples around the edges in `levels`, which are what the last weigh() is taken to
  /// show.
  void trace_edges(int tile, int channel, const std::array<uint8_t, kTileWidth>& levels, float weight,
                   EdgeMeter& meter) const;

 private:
  struct Equaliser {
    /// For each pixel, its first sample among those of its tile, and the weights from there on.
    std::vector<uint16_t> starts;
    std::vector<float> weights;
  };

  [[nodiscard]] Equaliser design_for(int channel, double votes) const;
  /// The tick at which a tile's first sample is taken on average.
  [[nodiscard]] double first_tick(int tile) const;
  [[nodiscard]] size_t offset_of(int tile, int channel, int phase) const {
    return ((static_cast<size_t>(tile) * 3 + channel) * layout_.phases() + phase) * stride_;
  }

  const Geometry& geometry_;
  const FrontEnd& front_end_;
  const Layout& layout_;
  size_t stride_ = 0;
  /// By channel, for few votes and for many. With few, noise matters more than the neighbours do.
  std::array<std::array<Equaliser, 2>, 3> equalisers_;
  std::vector<float> wave_;
  Pixels pixels_{};
};

}  // namespace vgac
