#pragma once

#include "libvgac/picture/detect/change_test.hpp"

namespace vgac {

/// One look at the whole screen after a large change, which finds out what kind of change that was. Each
/// strip is a snapshot of its own, so each is searched for a scroll of its own.
class Redraw {
 public:
  enum class State : uint8_t {
    /// So far it may be an edit.
    kLooking,
    /// So many rows have moved that the rest may be taken to have moved too, before they are looked at.
    kScrolled,
    /// Much is new, and has not come from elsewhere.
    kReplaced,
  };

  /// A row that was known before, and the place where a sighting has found it.
  struct Find {
    int y;
    Canvas::SharedRow row;
  };

  /// `before` is the screen before the change, and `usual_distance` that of the last scroll.
  Redraw(Canvas::Rows before, int usual_distance, Instant now)
      : before_(std::move(before)), distance_(usual_distance), began_(now) {}

  /// For a sighting of whole rows, which `test` has just examined.
  std::vector<Find> recognise(const Sighting& sighting, const Findings& findings, const Canvas& canvas,
                              const ChangeTest& test);
  /// This row was neither the same as before nor found elsewhere.
  void note_new_row(int y);

  [[nodiscard]] State state() const;
  /// Rows that the content has moved up by in the latest strip that showed a move; negative for down.
  [[nodiscard]] int distance() const { return distance_; }
  /// The row that this distance brings to `y`; null if that has come in from outside.
  [[nodiscard]] Canvas::SharedRow moved_to(int y) const;
  /// The screen has scrolled on while it was looked at, so the rows that were seen first are out of date.
  [[nodiscard]] bool is_overtaken() const { return is_overtaken_; }
  [[nodiscard]] int new_rows() const { return new_rows_; }
  [[nodiscard]] Range new_span() const { return new_span_; }
  [[nodiscard]] Instant began() const { return began_; }

 private:
  /// Empty if the sighting's content has not plainly moved.
  [[nodiscard]] std::optional<int> find_distance(const Sighting& sighting, const Findings& findings,
                                                 const ChangeTest& test) const;

  Canvas::Rows before_;
  int distance_;
  Instant began_;
  bool has_moved_ = false;
  bool is_overtaken_ = false;
  /// Rows in which one text has given way to another that has moved there.
  int moved_rows_ = 0;
  int new_rows_ = 0;
  Range new_span_;
};

}  // namespace vgac
