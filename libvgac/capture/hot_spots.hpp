#pragma once

#include <array>

#include "libvgac/base/clock.hpp"
#include "libvgac/base/range.hpp"
#include "libvgac/capture/view.hpp"

namespace vgac {

/// The usual height of a line of text.
constexpr int kTextRows = 16;

struct Area {
  Range rows;
  Range columns;
};

/// The last few places that changed, where the next change is likeliest.
class HotSpots {
 public:
  struct Spot {
    /// What changed.
    Area area;
    /// The view that noticed.
    View view;
    Instant changed_at;
    Instant watched_at;
    uint64_t watches = 0;
  };

  HotSpots(int width, int height) : width_(width), height_(height) {}

  void note_change(Area area, View view, Instant now);
  /// The spot that is longest overdue, and by how much. `busy`: repairs are waiting, so it pays to look less.
  [[nodiscard]] std::pair<Spot*, Duration> most_overdue(Instant now, bool busy);
  /// What to watch of it: the change itself, the rest of the word, and the line below.
  [[nodiscard]] Area window_of(const Spot& spot) const;

 private:
  int width_;
  int height_;
  std::array<Spot, 3> spots_{};
};

}  // namespace vgac
