#pragma once

#include "libvgac/capture/strategy.hpp"
#include "libvgac/picture/changes.hpp"
#include "libvgac/picture/estimator.hpp"
#include "libvgac/picture/film.hpp"
#include "libvgac/picture/plan/scheduler.hpp"
#include "libvgac/picture/show/renderer.hpp"

namespace vgac {

/// The strategy that keeps a picture in full colour. It only joins the parts, through which each strip flows
/// once: it is planned, tested for changes, kept as evidence, estimated from, and shown. Their terms are
/// these. A *view* is a threshold and the channels that are compared with it. A *look* is a capture in the
/// view that shows most shapes. A pixel that is being measured is *open*, and any other is *sure*.
/// docs/picture.md explains the method.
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
  [[nodiscard]] bool is_settled() const override { return is_measured() && !wants_evening_; }
  [[nodiscard]] bool is_hurried() const override;
  [[nodiscard]] uint64_t changes() const override { return changes_found_; }
  [[nodiscard]] uint64_t large_changes() const override { return changes_.large_changes() + film_.steps(); }
  [[nodiscard]] uint64_t sweeps() const override { return patrol_.passes() + large_changes(); }
  [[nodiscard]] std::pair<Packing, uint8_t> clearest_view() const override {
    return {patrol_.look_view().packing, patrol_.look_view().step};
  }
  void adjust(const Geometry& geometry, bool remeasure) override;
  void resume(Instant now) override;

  /// All rows have their colours roughly, or nearly all where something blinks, and no log has only paused.
  [[nodiscard]] bool has_colours() const;
  [[nodiscard]] const Thresholds& thresholds() const { return thresholds_; }
  /// These two with all that the picture has added to them.
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] const FrontEnd& front_end() const { return front_end_; }
  /// For a geometry that differs only in where the picture begins. What is shown moves with it.
  void move_to(const Geometry& geometry);
  /// Takes in a better measurement. The thresholds keep their BIAS.
  void set_front_end(const FrontEnd& front_end);

 private:
  /// Nothing is open but what blinks, or is only rechecked.
  [[nodiscard]] bool is_measured() const;
  /// True if the strip told of a change, or was needed to measure one.
  bool take_in(const Job& job, const CapturedStrip& captured);
  void note_change(const Findings& findings);
  void begin_new_screen();
  /// Where a probe has found other colours, the rows around it are not taken to have their old ones.
  void drop_what_probes_contradict(const Canvas::Rows& before);
  void follow_probes();
  void follow_palette();
  void retire_unused_colours();
  void follow_colours();
  /// Where no threshold reaches the bright levels they are not known, nor so how soon an edge crosses one.
  [[nodiscard]] bool knows_the_heights_of_edges() const {
    return !thresholds_.is_fixed() && thresholds_.highest() >= kTextLevels[2];
  }
  [[nodiscard]] double harmless_phase_ns() const;
  void follow_edges();
  /// What was measured so far was taken for other pixels.
  void measure_anew();
  [[nodiscard]] bool has_few_free_pixels() const;
  void even_out();
  void come_to_rest();
  void take_stock();

  // For as long as the mode lasts.
  Setup setup_;
  Decisions decisions_;
  Geometry geometry_;
  FrontEnd front_end_;
  Thresholds thresholds_;
  Views views_;
  Sampler sampler_;
  Palette palette_;
  Contrasts contrasts_;
  Canvas canvas_;
  Census census_;
  Changes changes_;
  Estimator estimator_;
  Gauge gauge_;
  Patrol patrol_;
  Scheduler scheduler_;
  Film film_;
  Tones tones_;
  Renderer renderer_;
  bool is_presentable_ = false;
  uint64_t changes_found_ = 0;
  std::optional<Instant> edges_followed_at_;
  int rough_fits_ = 0;

  /// A screen has had only text levels, by the present scale.
  bool is_scale_borne_out_ = false;

  // For the present screen.
  /// Its first probes have yet to come back.
  bool awaits_probes_ = false;
  bool wants_evening_ = false;
  bool has_rechecked_ = false;
  std::optional<Instant> changed_at_;
  /// When the census and the patrol are next brought up to date. Empty while they are.
  std::optional<Instant> colours_due_at_;
  Instant patrol_due_at_;
  Instant probes_due_at_;
  Duration pause_of_probes_ = tuning::kPauseOfProbes;
  uint64_t palette_followed_ = 0;

  // Worked out anew for each strip.
  Sighting sighting_;
  Scheduler::Backlog backlog_;
  Instant now_;
  Instant began_at_;
};

}  // namespace vgac
