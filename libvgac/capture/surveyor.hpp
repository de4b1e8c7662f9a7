#pragma once

#include <random>

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/signal/edge_map.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// Makes an EdgeMap in rounds. A round reads every line of the signal, blanking included, at one bit a sample
/// and at every tick. It does no I/O.
class Surveyor {
 public:
  /// `readings` is 2 where the dot clock may be near half the board's clock or above it.
  Surveyor(const SignalFacts& facts, int readings, int strip_bytes);

  struct Round {
    Packing packing = Packing::kOr;
    uint8_t bias = 0;
    /// This view shows everything that is lit.
    bool whole = true;
    /// The screen has not changed, so earlier rounds are nearly as good as this one.
    bool still = false;
    /// Somebody waits for the first picture, so second readings end once there are enough edges.
    bool hasty = false;
    /// The view that shows everything does not suit this screen's colours. Its threshold may lie near one of
    /// their levels, and then misplaces edges, so only its light counts.
    bool distrusts_whole_views = false;
    /// It is only to replace such edges, and ends as soon as it has enough of its own.
    bool is_a_check = false;
  };

  /// It ends the round under way, of which no strip may be in flight.
  void begin_round(const Round& round);
  [[nodiscard]] const Round& round() const { return kind_; }
  [[nodiscard]] bool in_round() const { return unfinished_ > 0; }
  /// Empty while the rest of the round is in flight.
  std::optional<Strip> next(const Forecast& forecast);
  void absorb(const CapturedStrip& captured);

  /// Of all finished rounds.
  [[nodiscard]] const EdgeMap& map() const { return map_; }

 private:
  /// Some lines, which are captured once for each phase and reading.
  struct Band {
    Range lines;
    int wanted = 0;
    /// A bit for each capture, whose number is reading * divider + phase.
    unsigned asked = 0;
    unsigned received = 0;
    int doubts = 0;
    /// The count of strips from which its next capture is welcome.
    int welcome_from = 0;
    /// For each line and tick, the readings that were lit. Empty while the band is not being read.
    std::vector<uint8_t> lit;
  };

  /// Of a strip whose lines are lit in this span of bytes.
  [[nodiscard]] bool may_be_spoilt(Range lit) const;
  /// For the round that has just ended.
  float weight_of_earlier_rounds();
  void finish(Band& band);

  Setting setting_;
  int dots_;
  Round kind_;
  bool has_edges_of_whole_views_ = false;
  std::vector<Band> bands_;
  int unfinished_ = 0;
  int edges_ = 0;
  int strips_ = 0;
  std::minstd_rand random_;
  Range believed_bytes_;
  EdgeMap round_;
  EdgeMap map_;
};

}  // namespace vgac
