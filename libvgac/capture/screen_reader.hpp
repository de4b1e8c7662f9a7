#pragma once

#include "libvgac/capture/change_handler.hpp"
#include "libvgac/capture/look_painter.hpp"
#include "libvgac/capture/renderer.hpp"
#include "libvgac/capture/scheduler.hpp"
#include "libvgac/capture/screen_phase.hpp"
#include "libvgac/capture/strategy.hpp"
#include "libvgac/capture/suspects.hpp"
#include "libvgac/capture/sweep_reader.hpp"

namespace vgac {

/// The strategy that keeps a picture in full colour. It only joins the parts, through which each strip flows
/// once: scheduler, sighting, change test, change handler, look painter or sweep reader, renderer. Their
/// terms are these. A *view* is a threshold and the channels that are compared with it. A *look* captures one
/// bit a sample, which is quick and shows shapes. A *sweep* captures all three channels at three thresholds,
/// which shows colours. Each lit sample is a *vote*, and a pixel's votes give its *reading*. A pixel that is
/// to be measured again is *open*. docs/picture.md explains the method.
class ScreenReader final : public Strategy {
 public:
  struct Setup {
    Geometry geometry;
    FrontEnd front_end;
    /// One threshold, and so eight colours.
    std::optional<uint8_t> fixed_bias;
    int strip_bytes = 0;
    /// Most of the screen is lit, so one bit would show little of it.
    bool is_bright = false;
    /// The user has set the phase, so it is not to follow the edges.
    bool keeps_phase = false;
  };

  ScreenReader(const Setup& setup, Decisions decisions, Instant now);
  ScreenReader(const ScreenReader&) = delete;
  ScreenReader& operator=(const ScreenReader&) = delete;

  Strip next(const Forecast& forecast) override;
  Edit absorb(const CapturedStrip& captured, Instant now) override;
  [[nodiscard]] const Frame& frame() const override { return renderer_.frame(); }
  [[nodiscard]] bool is_presentable() const override { return is_presentable_; }
  [[nodiscard]] bool is_settled() const override;
  [[nodiscard]] bool is_hurried() const override { return backlog_.wants_looks || !is_presentable_; }
  [[nodiscard]] uint64_t changes() const override { return changes_; }
  [[nodiscard]] uint64_t large_changes() const override { return handler_.redraws(); }
  [[nodiscard]] uint64_t sweeps() const override { return scheduler_.patrols() + handler_.redraws(); }
  [[nodiscard]] std::pair<Packing, uint8_t> clearest_view() const override {
    return {style_.view.packing, style_.view.step};
  }
  void adjust(const Geometry& geometry, bool remeasure) override;
  void resume(Instant now) override;

  /// All rows have their text colours, or nearly all on a screen that changes.
  [[nodiscard]] bool has_colours() const {
    return is_presentable_ && backlog_.guessed_rows <= (changed_at_ ? 2 * kTextRows : 0);
  }
  [[nodiscard]] const Thresholds& thresholds() const { return thresholds_; }
  /// These two with all that the picture has added to them.
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] const FrontEnd& front_end() const { return front_end_; }
  /// Takes in a better measurement. The thresholds stay where they are.
  void set_front_end(const FrontEnd& front_end);

 private:
  /// What is left to do, over all rows.
  struct Backlog {
    int open_tiles = 0;
    int guessed_rows = 0;
    bool wants_looks = true;
    /// The most tiles that have been open since none were.
    int peak = 0;
  };

  [[nodiscard]] int edge_doubt() const;
  [[nodiscard]] double share_of_screen(int tiles) const {
    return static_cast<double>(tiles) / canvas_.height() / canvas_.all_tiles().size();
  }
  void note_change(const Job& job, const Findings& findings, Instant now);
  void take_stock();
  void follow_phase(Instant now);
  void follow_edges(Instant now);
  void follow_colours(Instant now);
  void follow_style(Instant now);
  void set_style(const LookStyle& style, bool repaint);
  void update_colours();
  [[nodiscard]] Layout::Subject subject() const;
  /// Whether the present layout may stay for now, although `wanted` would be chosen afresh.
  [[nodiscard]] bool can_wait_for(const Layout& wanted) const;
  /// Follows a change of geometry or front end.
  void refit(bool remeasure, Instant now);
  void lay_out(bool remeasure, Instant now);

  Setup setup_;
  Decisions decisions_;
  Geometry geometry_;
  FrontEnd front_end_;
  Thresholds thresholds_;
  Layout layout_;
  Canvas canvas_;
  ColourMap colours_;
  LookStyle style_;

  Scheduler scheduler_;
  Sighting sighting_;
  ChangeTest test_;
  Suspects suspects_;
  VoteBox votes_;
  TileOpener opener_;
  LookPainter painter_;
  SweepReader sweeps_;
  ChangeHandler handler_;
  Renderer renderer_;

  Backlog backlog_;
  bool is_presentable_ = false;
  uint64_t changes_ = 0;
  Instant now_;
  std::optional<Instant> changed_at_;
  PhaseTracker phase_;
  /// The count of redraws when the screen last stood still, or the looks' threshold was last moved.
  uint64_t redraws_at_rest_ = 0;
  std::optional<Instant> edges_followed_at_;
  Instant colours_followed_at_;
  /// The sweep reader's count of rounds when the colours were last learnt, and when areas were last evened
  /// out.
  uint64_t rounds_learnt_ = 0;
  uint64_t rounds_evened_ = 0;
  /// Empty while the style suits the screen.
  std::optional<Instant> style_due_at_;
};

}  // namespace vgac
