#pragma once

#include "libvgac/picture/estimate/census.hpp"
#include "libvgac/picture/model/contrasts.hpp"
#include "libvgac/picture/plan/agenda.hpp"

namespace vgac {

/// Chooses the views in which the screen is searched for changes. Their thresholds lie between the screen's
/// own colours. Those that show its text come most often, then those in which any pixel could move by a text
/// level, and now and then those for smaller changes.
class Patrol {
 public:
  /// What it is given must outlive it.
  Patrol(const Canvas& canvas, const Views& views, const Palette& palette, const Contrasts& contrasts,
         const Census& census);

  /// To be called when the census has changed. The look view changes only if `may_change_looks`.
  void plan(bool may_change_looks);
  /// The view that shows most of the screen's shapes.
  [[nodiscard]] View look_view() const { return views_[look_view_]; }
  Pass next_pass(bool only_for_text);
  /// One in the look view.
  Pass next_look();
  [[nodiscard]] uint64_t passes() const { return passes_; }

 private:
  /// Two shades that the patrol is to tell apart, in the rows that have these colours.
  struct Concern {
    ColourSet colours;
    ByView<float> separations;
    float weight = 1;
  };
  /// A view, how many rounds lie between its passes, and the rows that need it.
  struct Beat {
    int view = 0;
    int rounds = 1;
    std::vector<ColourSet> colours;
  };

  [[nodiscard]] std::vector<Concern> concerns_of_text() const;
  [[nodiscard]] std::vector<Concern> concerns_of_levels(int step) const;
  void choose_look_view(const std::vector<Concern>& concerns);
  /// Adds the fewest beats that it takes to see to all these.
  void cover(std::vector<Concern> concerns, int rounds);
  /// Of all pixels, the share that is so near to a view's threshold that it flickers.
  [[nodiscard]] float flickering_share(int view) const;

  const Canvas& canvas_;
  const Views& views_;
  const Palette& palette_;
  const Contrasts& contrasts_;
  const Census& census_;
  int look_view_;
  std::vector<Beat> beats_;
  ByView<float> flickering_{};
  /// The number of each view's last pass, and how many it has had.
  ByView<uint64_t> last_pass_{};
  ByView<int> turns_{};
  /// The passes that the beats of so many rounds are owed.
  std::map<int, float> credit_;
  uint64_t passes_ = 0;
};

}  // namespace vgac
