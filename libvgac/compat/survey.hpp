#pragma once

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/compat/fit_geometry.hpp"

namespace vgac {

/// Gathers Evidence in rounds: every line of the signal, blanking included, at the fastest rate and each of
/// its phases. Fast modes are read twice, for the flickers.
class Survey {
 public:
  Survey(const SignalFacts& facts, int strip_bytes);

  struct Round {
    Packing packing = Packing::kOr;
    uint8_t bias = 0;
    /// This view shows everything that is lit.
    bool whole = true;
    /// The screen has not changed, so earlier rounds are nearly as good as this one.
    bool still = false;
    /// Somebody waits for the first picture, so second readings end once there are enough flickers.
    bool hasty = false;
  };

  void begin_round(const Round& round);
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
    int doubts = 0;
    /// The first reading, to compare with the second.
    std::vector<uint8_t> first;
  };

  /// Of a strip whose lines are lit in this span of bytes.
  [[nodiscard]] bool may_be_spoilt(Range lit) const;

  Setting setting_;
  Range believed_bytes_;
  Round kind_;
  int flickers_ = 0;
  std::vector<std::optional<bool>> reads_band_twice_;
  int readings_ = 1;
  bool may_hasten_ = true;
  int unfinished_ = 0;
  std::vector<Piece> pieces_;
  Evidence round_;
  Evidence evidence_;
};

}  // namespace vgac
