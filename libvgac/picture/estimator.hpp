#pragma once

#include "libvgac/base/decisions.hpp"
#include "libvgac/picture/detect/change_test.hpp"
#include "libvgac/picture/estimate/census.hpp"
#include "libvgac/picture/estimate/needs.hpp"

namespace vgac {

/// The step that keeps a sighting's samples as evidence for the canvas's open pixels, and has those worked
/// out from all the evidence that they have.
class Estimator {
 public:
  /// What it is given must outlive it.
  Estimator(Canvas& canvas, Palette& palette, Contrasts& contrasts, const Sampler& sampler,
            const Views& views, const Census& census, const Decisions& decisions);

  /// Keeps the samples that are wanted. `findings` are those of the sighting. True if it has kept any.
  bool keep(const Sighting& sighting, const Findings& findings, bool is_a_look);
  /// Estimates those of these rows that are stale.
  void estimate(Range rows, Instant now);
  /// Does the same for a few rows elsewhere, so that no one strip takes long. False if none was stale.
  bool catch_up(Instant now);
  /// Pixels that were finished with a colour near this new one never had it as a rival. If it is a step of a
  /// gradient, its own pixels are only near it.
  void recheck_near(uint8_t decided);
  /// While a log runs, a row's traces may be of different rows, and a blend of those is no colour to be
  /// found.
  void note_redraw(Instant began, bool has_scrolled) {
    redrawn_at_ = began;
    has_scrolled_ = has_scrolled;
  }
  /// A few free pixels among many of the palette may be a blend of two moments, so each is measured twice.
  void recheck_free_pixels();
  /// Without it, no new colours are looked for.
  void set_founding(bool founds) { founds_ = founds; }

 private:
  void gather(int y, int tile, const ByColour<float>& shares);
  void end_recheck(int y, int tile, const TileEstimate& estimate, const Verdict& verdict);
  /// Returns what the row wants.
  Wants decode_row(int y, Instant now);
  /// True if the start of any trace is better known now.
  bool refit_starts(int y);
  /// True if a flat run of free pixels has given the palette a new colour.
  bool found_colours(int y, Instant now);
  void estimate_row(int y, Instant now);

  Canvas& canvas_;
  Palette& palette_;
  Contrasts& contrasts_;
  const Sampler& sampler_;
  const Views& views_;
  const Census& census_;
  const Decisions& decisions_;
  TileDecoder decoder_;
  Needs needs_;
  TileEvidence evidence_;
  /// By tile, in the row that is being estimated.
  std::vector<std::pair<int, uint32_t>> contradicted_;
  Samples look_;
  Instant changed_at_ = Instant(-1h);
  Instant redrawn_at_;
  bool has_scrolled_ = false;
  bool founds_ = true;
  int next_stale_row_ = 0;
};

}  // namespace vgac
