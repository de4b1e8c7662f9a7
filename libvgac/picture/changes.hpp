#pragma once

#include "libvgac/base/decisions.hpp"
#include "libvgac/capture/hot_spots.hpp"
#include "libvgac/picture/detect/redraw.hpp"
#include "libvgac/picture/detect/suspects.hpp"

namespace vgac {

/// The step that takes a sighting's changes to the canvas. A change of many rows starts a *redraw*, which
/// finds out which of them have only moved.
class Changes {
 public:
  /// What it is given must outlive it.
  Changes(Canvas& canvas, const Sampler& sampler, const Views& views, const Decisions& decisions);

  /// `look_view` is the view in which the screen's shapes are followed. The result is valid until the next
  /// call.
  const Findings& take(const Sighting& sighting, View look_view, Instant now);
  /// For a look at whole rows, once those have been estimated with it. Confirms the rows that agree with it.
  void confirm(const Sighting& sighting, const Findings& findings, Instant now);
  /// For a sighting at the lowest threshold. If what was taken for black is lit there, this is a new screen.
  void take_ground(const Sighting& sighting);
  /// The first screen is dark, so it is looked at as text on black.
  void begin_on_black();
  void begin_redraw(Instant now);
  /// Nothing of the old screen matters any more.
  void start_over(Instant now);

  /// So much has changed that even the ground may have. It stays true until start_over().
  [[nodiscard]] bool is_a_new_screen() const { return is_a_new_screen_; }
  /// A whole screen has been taken for text on black, by a view that cannot tell black from a dark paper.
  [[nodiscard]] bool doubts_the_ground() const { return doubts_the_ground_; }
  [[nodiscard]] bool is_redrawing() const { return redraw_.has_value(); }
  /// It has just scrolled, slowly enough to be followed line by line, and may well do so again.
  [[nodiscard]] bool is_a_running_log(Instant now) const;
  /// It scrolls so often that the next time is due at any moment.
  [[nodiscard]] bool expects_a_scroll(Instant now) const;
  [[nodiscard]] bool has_just_scrolled(Instant now) const { return now - scroll_.time < tuning::kTimeOfALog; }
  [[nodiscard]] Duration since_the_last_scroll(Instant now) const { return now - scroll_.time; }
  /// When the screen last scrolled, or a redraw last found new text all over.
  [[nodiscard]] Instant replaced_at() const { return std::max(replaced_at_, scroll_.time); }
  /// When the present screen came, or was last replaced or scrolled.
  [[nodiscard]] Instant standing_since() const { return std::max(replaced_at(), started_at_); }
  /// When the first sign of the last redraw was seen.
  [[nodiscard]] Instant redraw_began_at() const { return redraw_began_at_; }
  [[nodiscard]] uint64_t large_changes() const { return large_changes_; }
  [[nodiscard]] const Suspects& suspects() const { return suspects_; }

 private:
  struct Scroll {
    Instant time = Instant(-1h);
    int distance = kTextRows;
    /// Its redraw began right after the scroll before it had been followed.
    bool followed_at_once = false;
    /// Its redraw ended before the screen scrolled on.
    bool was_kept_up_with = true;
  };

  /// The odds that a change needs. They are lower where one is to be expected.
  [[nodiscard]] float limit_for(const Job& job, Instant now) const;
  /// Keeps the rows as they were before the first sign of a change.
  void remember_screen(Instant now);
  [[nodiscard]] bool is_large(const Findings& findings, Instant now) const;
  [[nodiscard]] bool completes_an_area(const Findings& findings, Instant now);
  /// Puts the rows that are recognised in their places.
  void move_rows(const Sighting& sighting, const Findings& findings, Instant now);
  void predict_scroll(Range just_seen, Instant now);
  void open_new_rows(const Findings& findings);
  void follow_redraw(bool is_plain, Instant now);

  Canvas& canvas_;
  const Views& views_;
  const Decisions& decisions_;
  ChangeTest test_;
  Suspects suspects_;
  std::optional<Redraw> redraw_;
  Scroll scroll_;
  Canvas::Rows remembered_;
  Instant remembered_at_ = Instant(-1h);
  Instant changed_at_ = Instant(-1h);
  /// When the last new screen came, when a redraw last found new text all over, and when one last ended.
  Instant started_at_ = Instant(-1h);
  Instant replaced_at_ = Instant(-1h);
  Instant redrawn_at_ = Instant(-1h);
  Instant redraw_began_at_ = Instant(-1h);
  /// When a redraw last found no news, and when a suspect pixel was last found to be wrong.
  Instant found_nothing_at_ = Instant(-1h);
  Instant convicted_at_ = Instant(-1h);
  /// When much of each row last changed.
  std::vector<Instant> widely_changed_at_;
  bool is_a_new_screen_ = false;
  bool doubts_the_ground_ = false;
  uint64_t large_changes_ = 0;
};

}  // namespace vgac
