#pragma once

#include "libvgac/capture/sampling.hpp"
#include "libvgac/capture/strategy.hpp"

namespace vgac {

/// Whole frames at one threshold, again and again.
class FixedSweep final : public Strategy {
 public:
  /// `pack` is the pixels in a byte. With `in_order` it goes from top to bottom, whatever the beam does.
  FixedSweep(const Geometry& geometry, int pack, bool in_order, uint8_t bias, int buffer_bytes);

  Strip next(const Forecast& forecast) override;
  Edit absorb(const CapturedStrip& captured, Instant now) override;
  [[nodiscard]] const Frame& frame() const override { return frame_; }
  [[nodiscard]] bool is_presentable() const override { return sweeps_ >= presentable_at_; }
  [[nodiscard]] bool is_settled() const override { return false; }
  [[nodiscard]] bool is_hurried() const override { return !is_presentable(); }
  [[nodiscard]] uint64_t changes() const override { return changes_; }
  [[nodiscard]] uint64_t large_changes() const override { return 0; }
  [[nodiscard]] uint64_t sweeps() const override { return sweeps_; }
  [[nodiscard]] std::pair<Packing, uint8_t> clearest_view() const override {
    return {Packing::kGreen, bias_};
  }
  void adjust(const Geometry& geometry, bool remeasure) override;
  void resume(Instant now) override;

 private:
  struct Piece {
    Strip strip;
    Range rows;
    Range columns;
    /// The sweep for which it is next wanted.
    uint64_t asked = 0;
    uint64_t received = 0;
  };

  void lay_out();
  bool update_row(int y);

  Geometry geometry_;
  int pack_;
  bool in_order_;
  uint8_t bias_;
  int buffer_bytes_;
  std::vector<Piece> pieces_;
  Frame frame_;
  /// The 0grb of each pixel, in the first plane.
  Planes codes_;
  SampleMap line_;
  uint64_t sweeps_ = 0;
  uint64_t presentable_at_ = 1;
  uint64_t changes_ = 0;
};

}  // namespace vgac
