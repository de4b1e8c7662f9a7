#pragma once

#include <functional>

#include "libvgac/capture/view.hpp"
#include "libvgac/compat/ladder.hpp"
#include "libvgac/pixels/frame.hpp"

namespace vgac {

/// Which of the 64 text-level colours a screen uses, and which of them meet. It is the ground for guesses.
class Palette {
 public:
  explicit Palette(const Ladder& ladder);

  /// Learns from the rows for which `trusted` holds, unless they are too few.
  void learn(const Frame& frame, const std::function<bool(int)>& trusted, bool may_change_view);

  void assume_clearest(Packing packing) { clearest_packing_ = packing; }

  [[nodiscard]] bool is_lit(const Rgb& colour, View view) const;
  /// The commonest colour that gives this bit in a one-bit view.
  [[nodiscard]] Rgb likeliest(View view, bool lit) const;
  /// The bit that text has in this view: the rarer one.
  [[nodiscard]] bool ink_bit(View view) const;
  /// The commonest text level within these bins, else their middle.
  [[nodiscard]] uint8_t likeliest_level(int lowest_bin, int highest_bin) const;

  /// The one-bit view that shows most of the screen's edges: its packing, and the zone of its step.
  [[nodiscard]] Packing clearest_packing() const { return clearest_packing_; }
  [[nodiscard]] int clearest_zone() const { return clearest_zone_; }
  /// That view alone makes the screen readable, as it does for text but not for a photograph.
  [[nodiscard]] bool is_two_tone() const { return two_tone_; }

 private:
  static constexpr int kColours = 64;
  using Meetings = std::array<std::array<int, kColours>, kColours>;

  void choose_view(const Meetings& meetings);

  const Ladder& ladder_;
  std::array<int, kColours> counts_{};
  std::array<int, 4> level_counts_{};
  Packing clearest_packing_ = Packing::kOr;
  int clearest_zone_ = 0;
  bool two_tone_ = true;
};

}  // namespace vgac
