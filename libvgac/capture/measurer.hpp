#pragma once

#include "libvgac/capture/look_style.hpp"
#include "libvgac/capture/vote_box.hpp"

namespace vgac {

/// Takes open tiles through their looks and sweeps, and writes what those show into the canvas.
class Measurer {
 public:
  /// What it is given must outlive it.
  Measurer(Canvas& canvas, const Geometry& geometry, const FrontEnd& front_end, const Layout& layout,
           const Thresholds& thresholds, const ColourMap& colours);

  enum class Opening : uint8_t {
    /// The pixels have changed. A look comes first, and paints those that it finds otherwise than they are
    /// shown.
    kLook,
    /// The same, but nothing of the old colours is to stay.
    kRepaint,
    /// They have changed, and one bit would say too little of them.
    kBlind,
    /// They may be right as they are.
    kCheck,
    /// The same, for a lone pixel that keeps conflicting.
    kMend,
  };
  /// review() must follow, once for the row.
  void open(int y, int tile, uint32_t pixels, Opening opening, Instant now);
  void review(int y) { canvas_.review(y, layout_.phases(), layout_.phases() * thresholds_.count()); }
  /// Measures all that is lit again, as after a change of layout, which spoils all votes.
  void check_everything(Instant now);
  /// Looks in another view cannot be compared with these. With `repaint`, what they painted is wrong too.
  void forget_looks(bool repaint);
  /// To be called after a change of geometry, front end or layout.
  void redesign() { votes_.design(); }

  void take_look(const Sighting& sighting, const LookStyle& style);
  void take_sweep(const Sighting& sighting, Instant now);

  /// Tiles that are open or were since all were last at rest. The fewer they are, the more votes each can
  /// have.
  void note_backlog(double share_of_screen) { backlog_ = share_of_screen; }
  /// Rises whenever a tile has had a whole round of sweeps.
  [[nodiscard]] uint64_t rounds_done() const { return rounds_done_; }
  /// Sweeps after the first are likely to change the picture.
  [[nodiscard]] bool refinement_pays() const { return layout_.needs_votes() || moves_in_refinement_ > 0.003; }
  [[nodiscard]] EdgeMeter& edge_meter() { return edge_meter_; }

 private:
  [[nodiscard]] uint8_t looks_wanted() const;
  [[nodiscard]] int sweeps_wanted() const;
  void restart(CanvasRow& row, int tile);
  /// Whether the tile is all lit, and so are those above or below it.
  [[nodiscard]] bool is_slab(const Sighting& sighting, int y, int tile) const;
  void look_at(CanvasRow& row, int y, int tile, const Sighting& sighting, const LookStyle& style);
  void end_looks(CanvasRow& row, int tile, bool is_dark);
  static void paint(CanvasRow& row, int tile, uint32_t pixels, uint32_t lit, const LookStyle& style);
  void follow_one_capture(CanvasRow& row, int tile, const uint8_t* seen, int threshold) const;
  void end_sweep(CanvasRow& row, int y, int tile, Instant now);
  /// Returns the most that any reading has moved.
  int read_votes(CanvasRow& row, int tile);

  Canvas& canvas_;
  const Geometry& geometry_;
  const FrontEnd& front_end_;
  const Layout& layout_;
  const Thresholds& thresholds_;
  const ColourMap& colours_;
  VoteBox votes_;
  EdgeMeter edge_meter_;
  double backlog_ = 0;
  /// The share of the last few hundred refined tiles in which a reading moved.
  double moves_in_refinement_ = 1;
  uint64_t rounds_done_ = 0;
};

}  // namespace vgac
