#pragma once

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// Gathers Evidence in rounds: every line of the signal, blanking included, at the fastest rate and each of
/// its phases. Fast modes are read twice, for the flickers.
class Survey {
 public:
  Survey(const SignalFacts& facts, int strip_bytes);

  /// `whole`: this view shows everything that is lit.
  void begin_round(Packing packing, uint8_t bias, bool whole);
  [[nodiscard]] bool in_round() const { return unfinished_ > 0; }
  /// Empty while the rest of the round is in flight.
  std::optional<Strip> next(const Forecast& forecast);
  void absorb(const CapturedStrip& captured);

  /// Of all finished rounds.
  [[nodiscard]] const Evidence& evidence() const { return evidence_; }
  [[nodiscard]] bool reads_twice() const { return readings_ > 1; }

 private:
  struct Piece {
    Window window;
    int wanted = 0;
    int in_flight = 0;
    /// The first reading, to compare with the second.
    std::vector<uint8_t> first;
  };

  Setting setting_;
  bool whole_ = true;
  int readings_ = 1;
  int unfinished_ = 0;
  std::vector<Piece> pieces_;
  Evidence round_;
  Evidence evidence_;
};

}  // namespace vgac
