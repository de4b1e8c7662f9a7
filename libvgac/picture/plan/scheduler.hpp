#pragma once

#include "libvgac/capture/forecast.hpp"
#include "libvgac/capture/hot_spots.hpp"
#include "libvgac/picture/detect/suspects.hpp"
#include "libvgac/picture/estimate/gauge.hpp"
#include "libvgac/picture/plan/patrol.hpp"

namespace vgac {

/// Picks the next capture. It reads what the canvas wants, and changes nothing in it.
class Scheduler {
 public:
  /// What it is given must outlive it.
  Scheduler(const Canvas& canvas, const Sampler& sampler, const Views& views, Patrol& patrol, Gauge& gauge,
            int strip_bytes);

  /// What is left to do, over all rows.
  struct Backlog {
    /// More than a few lines of text lack their colours.
    [[nodiscard]] bool is_large() const { return vague_rows > 4 * kTextRows; }

    int open_tiles = 0;
    int restless_tiles = 0;
    int vague_rows = 0;
    int unconfirmed_rows = 0;
    bool wants_looks = false;
    bool lacks_shapes = false;
  };
  /// What it needs to know beyond the canvas.
  struct Situation {
    Backlog backlog;
    /// Null if no pixel is under suspicion.
    const Suspects::Suspect* suspect = nullptr;
    bool doubts_the_ground = false;
    bool is_presentable = true;
    bool wants_edges = false;
    bool is_a_running_log = false;
    bool has_just_scrolled = false;
    bool expects_a_scroll = false;
    /// The whole picture moves, so it is captured in colour over and over.
    bool is_film = false;
  };

  Strip next(const Forecast& forecast, const Situation& situation);
  /// The job of a strip that has come back. Empty if it was given up meanwhile.
  std::optional<Job> take(const Strip& strip) { return std::exchange(jobs_[strip.ticket], std::nullopt); }
  void give_up_jobs() { jobs_ = {}; }
  /// The places that changed on the screen before, and the work on it, say nothing of a new one.
  void forget_screen();
  void note_change(Area area, View view, Instant now);
  /// Has these rows probed before anything else.
  void probe(const std::vector<int>& rows);
  [[nodiscard]] bool is_probing() const;

 private:
  Instant& due_at(Work work) { return due_at_[static_cast<size_t>(work)]; }
  [[nodiscard]] Job make_job(Work work, Range rows, Range tiles, View view,
                             std::shared_ptr<const Aim> aim) const;
  [[nodiscard]] bool is_in_flight(int y, std::optional<View> view = {}) const;
  /// The cheapest job among the rows for which `wanted` gives some tiles.
  template <typename Wanted>
  std::optional<Job> gather(const Forecast& forecast, const Job& model, const Wanted& wanted) const;
  [[nodiscard]] std::optional<Job> job_of(const Forecast& forecast, Work work, const Pass& pass,
                                          bool is_rough = false) const;
  /// Brings the strip in flight home, and costs little more than a command.
  [[nodiscard]] Job idle_job(const Forecast& forecast) const;
  std::optional<Job> probe_job(const Forecast& forecast);
  Job film_job(const Forecast& forecast);
  [[nodiscard]] std::optional<Job> look_job(const Forecast& forecast) const;
  [[nodiscard]] Job ground_job() const;
  std::optional<Job> measure_job(const Forecast& forecast);
  std::optional<Job> watch_job(const Forecast& forecast, const Backlog& backlog);
  std::optional<Job> confirm_job(const Forecast& forecast, const Backlog& backlog);
  std::optional<Job> recheck_job(const Forecast& forecast, const Situation& situation);
  std::optional<Job> gauge_job(const Forecast& forecast, const Situation& situation);
  Job patrol_job(const Forecast& forecast, bool only_looks, bool is_measuring);
  Job shared_job(const Forecast& forecast, const Situation& situation, const std::optional<Job>& measure);
  Job choose(const Forecast& forecast, const Situation& situation);

  const Canvas& canvas_;
  const Sampler& sampler_;
  const Views& views_;
  Patrol& patrol_;
  Gauge& gauge_;
  int strip_bytes_;
  /// The job in flight and the one after it. A strip's ticket is its index.
  std::array<std::optional<Job>, 2> jobs_;
  int ticket_ = 0;

  /// The passes under way. Those of a probe come from the back.
  std::vector<Pass> probes_;
  Pass measured_;
  Pass confirmed_;
  Pass patrolled_;
  HotSpots hot_spots_;
  /// When each kind of work may next have a turn.
  std::array<Instant, static_cast<size_t>(Work::kIdle)> due_at_{};
  Instant routine_due_at_;
  Instant last_change_at_;
  int turns_ = 0;
  int look_turn_ = 0;
  /// By how much measuring has had more than its share of the link.
  Duration measuring_lead_{};
  /// Since when looks have kept colour waiting, and the link time now promised to it.
  std::optional<Instant> colour_owed_since_;
  Duration colour_credit_{};
};

}  // namespace vgac
