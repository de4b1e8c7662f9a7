#pragma once

#include "libvgac/picture/model/palette.hpp"

namespace vgac {

/// A set of *limits*. A limit is one channel's level being no higher, or no lower, than a little beyond a
/// colour's. Once samples have shown all six, a pixel has that colour, and not one that the palette lacks.
/// Rough limits tell the text levels apart, and the fine ones follow.
using Limits = uint16_t;
constexpr Limits kRoughLimits = 0x3f;
constexpr Limits kFineLimits = 0x3f << 6;

/// What each view would show of each colour.
class Contrasts {
 public:
  /// The margins of a flat colour.
  struct Appearance {
    ByView<float> margins{};
    /// The same in levels.
    ByView<float> heights{};
    /// The views in which it is nearly always lit, and nearly always dark.
    ViewSet lit;
    ViewSet dark;
  };

  /// Both must outlive it.
  Contrasts(const Views& views, const Palette& palette) : views_(views), palette_(palette) { update(); }
  /// To be called after a change of either.
  void update();

  [[nodiscard]] const Samples& samples_in(int view) const { return samples_[view]; }
  [[nodiscard]] const Appearance& of(int colour) const { return entries_[colour].appearance; }
  [[nodiscard]] Appearance of(const Shade& shade) const;
  [[nodiscard]] uint8_t any_colour() const { return palette_.colours().front(); }
  /// The views that tell two colours apart.
  [[nodiscard]] ViewSet telling(int one, int other) const {
    return (of(one).lit & of(other).dark) | (of(one).dark & of(other).lit);
  }
  /// How well each view does that, from 0 to 1. A threshold midway between them is best, since it also puts
  /// their edges in the right place.
  [[nodiscard]] static ByView<float> separations(const Appearance& one, const Appearance& other);
  /// The limits that a sample in this view shows, if it is as this colour would have it.
  [[nodiscard]] Limits shown_by(int colour, int view) const { return entries_[colour].shown[view]; }
  /// Those that any view can show.
  [[nodiscard]] Limits limits_of(int colour) const { return entries_[colour].limits; }
  /// The same for the rough limits alone, and views whose thresholds are so far from the colour's level that
  /// a sample on the other side contradicts it.
  [[nodiscard]] Limits firmly_shown_by(int colour, int view) const { return entries_[colour].firm[view]; }
  [[nodiscard]] Limits firm_limits_of(int colour) const { return entries_[colour].firm_limits; }
  /// The levels that free pixels are tried at: one between each two rungs, and the ends of the scale.
  [[nodiscard]] std::span<const Shade> steps() const { return steps_; }

 private:
  struct Entry {
    Appearance appearance;
    ByView<Limits> shown{};
    ByView<Limits> firm{};
    Limits limits = 0;
    Limits firm_limits = 0;
  };

  /// The limits of one channel that a threshold there shows.
  [[nodiscard]] Limits limits_at(const Shade& shade, int channel, int rung) const;
  void update_colour(uint8_t colour);

  const Views& views_;
  const Palette& palette_;
  ByView<Samples> samples_;
  std::vector<Entry> entries_{kMostColours};
  std::vector<Shade> steps_;
};

}  // namespace vgac
