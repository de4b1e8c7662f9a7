#pragma once

#include "libvgac/picture/estimate/census.hpp"
#include "libvgac/picture/model/sighting.hpp"
#include "libvgac/picture/tuning.hpp"
#include "libvgac/signal/bias_scale.hpp"
#include "libvgac/signal/edge_meter.hpp"

namespace vgac {

/// The samples of one colour's flat pixels.
struct LitShare {
  int all = 0;
  int lit = 0;
  /// Those that differ from the one before.
  int flips = 0;
};

/// Measures the palette's levels and the shape of the edges, in a few rows whose pixels are known. With the
/// threshold near a level, the share of an area's samples that are lit says exactly where that level is.
class Gauge {
 public:
  /// A capture in colour.
  struct Request {
    Range rows;
    Range tiles;
    int bias = 0;
  };

  /// What it is given must outlive it.
  Gauge(const Canvas& canvas, Palette& palette, const Sampler& sampler, const Views& views,
        const Census& census)
      : canvas_(canvas), palette_(palette), sampler_(sampler), views_(views), census_(census) {}

  /// Says of each rough colour whether it is gauged by now, or is a step of a gradient. Returns those for
  /// which that is new.
  std::vector<uint8_t> review(bool is_still);
  /// Its pixels are nearly all beside edges, and it is near a far commoner colour, or has next to none once
  /// all are measured.
  [[nodiscard]] bool is_blur(int colour, bool is_all_measured) const;
  /// For the commonest colour that is still rough or has moved, unless its rows are being captured. Empty if
  /// there is none.
  [[nodiscard]] std::optional<Request> next_level(Range in_flight);
  /// For the edges, and for drift. Each turn has other rows and another threshold.
  [[nodiscard]] std::optional<Request> next_routine(View look_view);
  /// The survey's phase may be far off, and few tries have been made at a better one.
  [[nodiscard]] bool wants_the_phase() const {
    return edge_meter_.fits() == 0 && phase_tries_ < tuning::kMostGauges;
  }
  void take(const Sighting& sighting, int channel);
  /// For any sighting that shows no change. Hum and drift, or a level just below the lowest threshold, turn
  /// too few samples for a gauge to notice, but enough to conflict all over the screen.
  void doubt_flickering_levels(const Sighting& sighting);
  void forget_edges() {
    edge_meter_ = {};
    phase_tries_ = 0;
  }
  void forget_screen() {
    phase_tries_ = 0;
    tries_ = {};
    spots_ = {};
  }

  [[nodiscard]] EdgeMeter& edge_meter() { return edge_meter_; }
  /// The flat levels of the screen, unless it has too many to say anything of the bias scale.
  [[nodiscard]] LevelsSeen levels_seen(const FrontEnd& front_end) const;

 private:
  [[nodiscard]] int widest_channel(int colour) const;
  [[nodiscard]] bool is_narrow(int colour) const;
  [[nodiscard]] bool is_in_a_gradient(int colour, const Census::Edges& edges) const;
  std::optional<Request> request_for(uint8_t colour, int channel);
  [[nodiscard]] ByColour<LitShare> count_lit(const Sighting& sighting) const;
  void measure_levels(const Sighting& sighting, int channel);
  void trace_edges(const Sighting& sighting, int channel, int y);

  const Canvas& canvas_;
  Palette& palette_;
  const Sampler& sampler_;
  const Views& views_;
  const Census& census_;
  ByColour<int> tries_{};
  /// The rows in which each colour is measured.
  ByColour<Range> spots_{};
  int turns_ = 0;
  int phase_tries_ = 0;
  EdgeMeter edge_meter_;
};

}  // namespace vgac
