#pragma once

#include "libvgac/capture/strategy.hpp"
#include "libvgac/compat/assembler.hpp"

namespace vgac {

/// Spends the link where the picture is most likely wrong. Looks at what has just changed come first, then
/// the watch on hot spots. Repair, refinement and a patrol of the whole screen share the rest.
class Planner final : public Strategy {
 public:
  /// `first_view`: the one-bit packing for a quick first picture. Without it, that picture is in colour.
  Planner(const Geometry& geometry, const Ladder& ladder, int strip_bytes, std::optional<Packing> first_view,
          Instant now);

  Strip next(const Forecast& forecast) override;
  Edit absorb(const CapturedStrip& captured, Instant now) override;
  [[nodiscard]] const Frame& frame() const override { return assembler_.picture().shown(); }
  [[nodiscard]] bool is_presentable() const override { return unseen_rows_ == 0; }
  [[nodiscard]] bool is_settled() const override { return settled_; }
  [[nodiscard]] bool is_hurried() const override {
    return redrawing_ || rows_to_look_at_ > 0 || !is_presentable();
  }
  [[nodiscard]] uint64_t changes() const override { return changes_; }
  [[nodiscard]] uint64_t large_changes() const override { return large_changes_; }
  [[nodiscard]] uint64_t sweeps() const override { return patrols_ + redraws_; }
  [[nodiscard]] std::pair<Packing, uint8_t> clearest_view() const override;
  [[nodiscard]] std::vector<long> bin_counts() const override { return assembler_.picture().bin_counts(); }
  void adjust(const Geometry& geometry, bool remeasure) override;
  void resume(Instant now) override;

 private:
  /// The first three share the link by weight.
  enum Work : uint8_t { kRepair, kRefine, kPatrol, kLook, kWatch };

  struct Job {
    Work work = kPatrol;
    Area area;
    View view;
    Glance glance = Glance::kPatrol;
    Strip strip;
  };
  struct Row {
    bool to_look_at = false;
    bool to_patrol = true;
    bool unseen = true;
    /// A colour strip with this row is in flight.
    bool measuring = false;
    Instant measured_at;
    std::optional<Instant> changed_at;
  };

  [[nodiscard]] Range all_rows() const { return {0, static_cast<int>(rows_.size())}; }
  [[nodiscard]] Range all_columns() const { return {0, assembler_.geometry().width}; }
  /// A large repair is waiting.
  [[nodiscard]] bool is_busy() const { return rows_without_colour_ > 64; }
  /// Votes take seconds, during which only guesses can show a further change.
  [[nodiscard]] bool is_in_long_repair() const { return is_busy() && !assembler_.plan().exact; }
  [[nodiscard]] View look_view() const;
  [[nodiscard]] View patrol_view() const;
  [[nodiscard]] Job make_job(Work work, Area area, View view, Lattice lattice) const;
  [[nodiscard]] int rows_that_fit(Range columns, Lattice lattice, Packing packing) const;
  [[nodiscard]] std::optional<Job> one_bit_job(const Forecast& forecast, Work work) const;
  [[nodiscard]] bool wants_colour(int y, Work work) const;
  int step_for(Work work);
  std::optional<Job> colour_job(const Forecast& forecast, Work work);
  [[nodiscard]] Area colour_area_from(int y) const;
  std::optional<Job> watch_job(const Forecast& forecast);
  [[nodiscard]] Job escort_job(const Forecast& forecast, const Job& watch) const;
  Job shared_job(const Forecast& forecast);
  Job choose(const Forecast& forecast);

  void look_at(Range rows, bool wanted);
  void mark_seen(Range rows);
  void react_to(const Job& job, Area changed, Instant now);
  void begin_redraw(Range already_fresh, Instant now);
  void forget_around_changes(Instant now);
  void keep_house(Instant now);

  Assembler assembler_;
  int strip_bytes_;
  std::vector<Row> rows_;
  int rows_to_look_at_ = 0;
  int unseen_rows_ = 0;
  HotSpots hot_spots_;
  Instant next_watch_at_;
  /// The job in flight and the one after it, by ticket.
  std::array<Job, 2> jobs_;
  int ticket_ = 0;
  /// Link time used by each kind of shared work, over its weight.
  std::array<Duration, 3> used_{};

  uint64_t patrols_ = 0;
  uint64_t redraws_ = 0;
  uint64_t changes_ = 0;
  uint64_t large_changes_ = 0;
  bool redrawing_ = false;
  Instant redrawn_at_;
  int redraws_in_a_row_ = 0;
  /// The change before this one was tall.
  bool tall_before_ = false;
  int look_turn_ = 1;
  Instant changed_at_;
  /// The place in the ladder's order that repair, and refinement, have reached.
  std::array<size_t, 2> rank_in_hand_{};

  int rows_without_colour_ = 0;
  /// Since when rows have gone without colour, and the link time now promised to it.
  Instant colour_owed_since_;
  Duration colour_credit_{};
  bool settled_ = false;
  Instant palette_learnt_at_;
  uint64_t edits_at_learning_ = 0;
  Instant flattened_at_;
};

}  // namespace vgac
