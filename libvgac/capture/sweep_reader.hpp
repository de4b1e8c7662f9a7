#pragma once

#include <utility>

#include "libvgac/capture/colour_map.hpp"
#include "libvgac/capture/tile_opener.hpp"

namespace vgac {

/// Counts the colour captures of open tiles as votes, and after each sweep turns the votes into readings.
class SweepReader {
 public:
  /// What it is given must outlive it.
  SweepReader(Canvas& canvas, const FrontEnd& front_end, const Layout& layout, const Thresholds& thresholds,
              const ColourMap& colours, VoteBox& votes, TileOpener& opener)
      : canvas_(canvas),
        front_end_(front_end),
        layout_(layout),
        thresholds_(thresholds),
        colours_(colours),
        votes_(votes),
        opener_(opener) {}

  void take(const Sighting& sighting, Instant now);

  /// Tiles that are open or were since all were last at rest. The fewer they are, the more votes each can
  /// have.
  void note_backlog(double share_of_screen) { backlog_ = share_of_screen; }
  /// Rises whenever a tile has had a whole round of sweeps.
  [[nodiscard]] uint64_t rounds_done() const { return rounds_done_; }
  /// Sweeps after the first are likely to change the picture.
  [[nodiscard]] bool refinement_pays() const { return layout_.needs_votes() || moves_in_refinement_ > 0.003; }
  /// Whether early sweeps have found so many flat pixels between the levels that this is no console. Each
  /// such finding is reported once.
  bool take_sign_of_grades() { return shaded_share_ > 0.3 && std::exchange(shaded_share_, 0) > 0; }
  [[nodiscard]] EdgeMeter& edge_meter() { return edge_meter_; }

 private:
  [[nodiscard]] int sweeps_wanted() const;
  void follow_one_capture(CanvasRow& row, int tile, const uint8_t* seen, int threshold) const;
  void end_sweep(CanvasRow& row, int y, int tile, Instant now);
  /// Returns the most that any reading has moved.
  int read_votes(CanvasRow& row, int tile);

  Canvas& canvas_;
  const FrontEnd& front_end_;
  const Layout& layout_;
  const Thresholds& thresholds_;
  const ColourMap& colours_;
  VoteBox& votes_;
  TileOpener& opener_;
  EdgeMeter edge_meter_;
  double backlog_ = 0;
  /// The share of the last few hundred refined tiles in which a reading moved.
  double moves_in_refinement_ = 1;
  /// The share of pixels at no flat level, in the last thousand or so tiles that had an early sweep.
  double shaded_share_ = 0;
  uint64_t rounds_done_ = 0;
};

}  // namespace vgac
