#pragma once

#include "libvgac/capture/change_test.hpp"

namespace vgac {

/// Recognises that rows have moved up or down, so that what was measured of them need not be measured again.
/// One is made as each large change begins.
class Scroll {
 public:
  /// `usual_distance` is tried first.
  Scroll(Canvas::Rows before, int usual_distance)
      : before_(std::move(before)), usual_distance_(usual_distance) {}

  /// Looks for the distance in a sighting, which `test` has just examined, unless it is known. True if found
  /// now.
  bool search(const Sighting& sighting, const Findings& findings, ChangeTest& test);
  /// The earlier row that row `y` of that sighting shows: the one that has moved there, or else the one that
  /// was there. Null if it is new.
  std::shared_ptr<CanvasRow> match(const Sighting& sighting, int y, ChangeTest& test);

  /// Rows that the content has moved up by; negative for down.
  [[nodiscard]] std::optional<int> distance() const { return distance_; }
  /// So many rows have moved that the rest may be taken to have moved too, before they are looked at.
  [[nodiscard]] bool is_certain() const;
  /// Null for a row that has come in from outside.
  [[nodiscard]] std::shared_ptr<CanvasRow> moved_to(int y) const;

 private:
  Canvas::Rows before_;
  int usual_distance_;
  std::optional<int> distance_;
  /// Rows in which one text has given way to another that has moved there.
  int moved_rows_ = 0;
};

}  // namespace vgac
