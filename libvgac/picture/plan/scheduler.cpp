#include "libvgac/picture/plan/scheduler.hpp"

#include <ranges>

#include "libvgac/capture/bands.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {

Scheduler::Scheduler(const Canvas& canvas, const Sampler& sampler, const Views& views, Patrol& patrol,
                     Gauge& gauge, int strip_bytes)
    : canvas_(canvas),
      sampler_(sampler),
      views_(views),
      patrol_(patrol),
      gauge_(gauge),
      strip_bytes_(strip_bytes),
      hot_spots_(canvas.width(), canvas.height()) {}

Job Scheduler::make_job(Work work, Range rows, Range tiles, View view, std::shared_ptr<const Aim> aim) const {
  const auto line = [&] { return line_bytes(aim->window(tiles, {}).dots, view.packing); };
  while (tiles.size() > 1 && line() > strip_bytes_) --tiles.end;
  rows.begin = std::max(rows.begin, rows.end - std::max(1, strip_bytes_ / line()));
  const Strip strip{{aim->lattice().divider, view.packing, static_cast<uint8_t>(view.step)},
                    sampler_.window(*aim, tiles, rows),
                    0,
                    work == Work::kGauge};
  return {work, rows, tiles, view, std::move(aim), strip};
}

bool Scheduler::is_in_flight(int y, std::optional<View> view) const {
  const std::optional<Job>& job = jobs_[ticket_];
  if (!job || !job->rows.contains(y)) return false;
  return view ? job->view == *view && job->tiles == canvas_.all_tiles()
              : job->work == Work::kMeasure || job->work == Work::kLook;
}

template <typename Wanted>
std::optional<Job> Scheduler::gather(const Forecast& forecast, const Job& model, const Wanted& wanted) const {
  const auto bytes_of = [&](Range tiles) {
    return line_bytes(model.aim->window(tiles, {}).dots, model.view.packing);
  };
  Cheapest cheapest(forecast);
  std::optional<Job> best;
  for (int y = 0; y < canvas_.height(); ++y) {
    Range tiles = wanted(y);
    if (tiles.empty()) continue;
    Range rows{y, y + 1};
    int line = bytes_of(tiles);
    for (int next = y + 1; next < canvas_.height() && (next - rows.end) * line <= tuning::kBytesWorthACommand;
         ++next) {
      const Range more = wanted(next);
      if (more.empty()) continue;
      const Range joined = tiles.joined(more);
      const int joined_line = joined == tiles ? line : bytes_of(joined);
      const int bytes = (next + 1 - y) * joined_line;
      if (bytes > strip_bytes_ || bytes - joined_line > rows.size() * line + tuning::kBytesWorthACommand)
        break;
      tiles = joined;
      line = joined_line;
      rows.end = next + 1;
    }
    Job job = make_job(model.work, rows, tiles, model.view, model.aim);
    // Longer strips are preferred a little, because while one is being sent the beam has time to reach the
    // next.
    if (cheapest.offer(job.strip, -forecast.speed.transfer(job.strip.bytes()) / 8)) best = std::move(job);
    y = rows.end - 1;
  }
  return best;
}

std::optional<Job> Scheduler::job_of(const Forecast& forecast, Work work, const Pass& pass,
                                     bool is_rough) const {
  if (pass.is_done()) return std::nullopt;
  return gather(forecast, {.work = work, .view = pass.view, .aim = sampler_.aim(pass.turn, is_rough)},
                [&](int y) { return pass.tiles[y]; });
}

Job Scheduler::idle_job(const Forecast& forecast) const {
  const View view =
      forecast.setting ? View{forecast.setting->packing, forecast.setting->bias} : patrol_.look_view();
  Cheapest cheapest(forecast);
  Job best;
  for (int y = 0; y < canvas_.height(); y += kTextRows) {
    Job job = make_job(Work::kIdle, {y, y + 1}, {0, 1}, view, sampler_.aim(0));
    if (cheapest.offer(job.strip)) best = std::move(job);
  }
  return best;
}

void Scheduler::probe(const std::vector<int>& rows) {
  probes_.clear();
  for (const double level : tuning::kProbeLevels | std::views::reverse) {
    const View view = views_.in_colour(views_.rung_near(level));
    if (rows.empty() || (!probes_.empty() && probes_.back().view == view)) continue;
    Pass& pass = probes_.emplace_back(view, ++turns_, std::vector<Range>(canvas_.height()));
    for (const int y : rows) pass.tiles[y] = canvas_.all_tiles();
  }
}

bool Scheduler::is_probing() const {
  return !probes_.empty() ||
         std::ranges::any_of(jobs_, [](const auto& job) { return job && job->work == Work::kProbe; });
}

std::optional<Job> Scheduler::probe_job(const Forecast& forecast) {
  if (probes_.empty()) return std::nullopt;
  std::optional<Job> job = job_of(forecast, Work::kProbe, probes_.back());
  probes_.back().tick_off(job.value().rows);
  if (probes_.back().is_done()) probes_.pop_back();
  return job;
}

Job Scheduler::film_job(const Forecast& forecast) {
  if (measured_.is_done()) {
    const int zone = ++turns_ % 3;
    measured_ = {views_.in_colour(views_.rung_near((zone + 0.5) * kTextLevels[1])), 0,
                 std::vector<Range>(canvas_.height(), canvas_.all_tiles())};
  }
  return job_of(forecast, Work::kMeasure, measured_, true).value();
}

std::optional<Job> Scheduler::look_job(const Forecast& forecast) const {
  const Job model{.work = Work::kLook, .view = patrol_.look_view(), .aim = sampler_.aim(look_turn_)};
  // Rows that a scroll has brought in come first, since those that it has moved are probably right.
  for (const bool is_predicted : {false, true}) {
    const auto job = gather(forecast, model, [&](int y) {
      const Canvas::Place& place = canvas_.place(y);
      return place.wants_look && place.is_predicted == is_predicted && !is_in_flight(y, model.view)
                 ? canvas_.all_tiles()
                 : Range{};
    });
    if (job) return job;
  }
  return std::nullopt;
}

Job Scheduler::ground_job() const {
  const int y = std::ranges::max(std::views::iota(0, canvas_.height()), {}, [&](int row) {
    return std::ranges::count_if(std::views::iota(0, canvas_.all_tiles().end),
                                 [&](int tile) { return canvas_.is_black(row, tile); });
  });
  return make_job(Work::kGround, Range{y, y + 1}.grown(2).within(canvas_.all_rows()), canvas_.all_tiles(),
                  {Packing::kOr, views_.in_colour(0).step}, sampler_.aim(look_turn_));
}

std::optional<Job> Scheduler::measure_job(const Forecast& forecast) {
  const auto can_go_on = [&](int y) { return canvas_.row(y).open_tiles > 0 && !canvas_.place(y).wants_look; };
  for (int y = 0; y < std::ssize(measured_.tiles); ++y) {
    if (!measured_.tiles[y].empty() && !can_go_on(y)) measured_.tiles[y] = {};
  }
  if (measured_.is_done()) {
    const double tile_bytes =
        sampler_.aim(0)->window(canvas_.all_tiles(), {}).dots / 8.0 / canvas_.all_tiles().size();
    const double overhead = to_seconds(forecast.beam.frame()) * forecast.speed.bytes_per_second / tile_bytes;
    // What a row needs next depends on the capture that is on its way. What has just changed may well change
    // again, so its exact colours can wait.
    measured_ = best_pass(canvas_, views_, static_cast<float>(overhead), [&](int y) {
      const Row& row = canvas_.row(y);
      if (!can_go_on(y) || is_in_flight(y) ||
          (!row.is_vague && forecast.now - row.still_since < tuning::kQuickSuccession))
        return 0.0F;
      // The user is reading what has changed last.
      const bool is_fresh = row.open_tiles > row.restless_tiles &&
                            canvas_.place(y).changed_at > last_change_at_ - 3 * tuning::kOneEvent;
      return is_fresh ? tuning::kWeightOfAFreshChange : 1.0F;
    });
  }
  return job_of(forecast, Work::kMeasure, measured_);
}

std::optional<Job> Scheduler::watch_job(const Forecast& forecast, const Backlog& backlog) {
  const auto [spot, overdue] = hot_spots_.most_overdue(forecast.now, backlog.is_large());
  if (spot == nullptr || forecast.now < due_at(Work::kWatch)) return std::nullopt;
  // If the look view missed this spot's change, the view that saw it takes every other turn.
  const View view = spot->watches % 2 == 1 ? spot->view : patrol_.look_view();
  Area area = hot_spots_.window_of(*spot);
  // After an Enter the next change is at the start of a line.
  if (spot->watches % 3 == 2) area.columns.begin = 0;
  const int turn = static_cast<int>((spot->watches + spot->watches / 2) % 60);
  Job job = make_job(Work::kWatch, area.rows, canvas_.tiles_of(area.columns), view, sampler_.aim(turn));
  // Other work fills in until the beam is nearly there, unless the watch is late already.
  const Duration slow_settling = std::max<Duration>(forecast.settle - 6ms, 0s);
  if (forecast.idle(job.strip) > 2 * forecast.speed.command + slow_settling + overdue / 2 ||
      overdue < 2 * slow_settling)
    return std::nullopt;
  const bool is_fresh = forecast.now - spot->changed_at < tuning::kQuickSuccession;
  const bool is_busy = backlog.is_large() || (!is_fresh && backlog.open_tiles > tuning::kTilesOfACursor);
  due_at(Work::kWatch) =
      forecast.now + forecast.cost(job.strip) * tuning::kWatchPauses[(is_fresh ? 0 : 1) + (is_busy ? 1 : 0)];
  spot->watched_at = forecast.now;
  ++spot->watches;
  return job;
}

std::optional<Job> Scheduler::confirm_job(const Forecast& forecast, const Backlog& backlog) {
  if (backlog.unconfirmed_rows == 0) return std::nullopt;
  if (confirmed_.is_done() && forecast.now >= due_at(Work::kConfirm)) {
    confirmed_ = {patrol_.look_view(), ++turns_, std::vector<Range>(canvas_.height())};
    for (int y = 0; y < canvas_.height(); ++y) {
      // A line of text counts as seen only if all its rows were seen together.
      const Range line = Range{y, y + 1}.grown(kTextRows - 1).within(canvas_.all_rows());
      if (canvas_.wants_confirmation(y) && !is_in_flight(y, confirmed_.view))
        std::fill(confirmed_.tiles.begin() + line.begin, confirmed_.tiles.begin() + line.end,
                  canvas_.all_tiles());
    }
  }
  auto job = job_of(forecast, Work::kConfirm, confirmed_);
  // While there is much colour to measure, rows that have theirs are confirmed in batches.
  if (job)
    due_at(Work::kConfirm) = forecast.now + tuning::kOneEvent * (backlog.vague_rows > 2 * kTextRows ? 4 : 1);
  return job;
}

std::optional<Job> Scheduler::recheck_job(const Forecast& forecast, const Situation& situation) {
  const Suspects::Suspect* suspect = situation.suspect;
  if (suspect == nullptr) return std::nullopt;
  // Noise makes single conflicts all the time, so those get little of the link.
  const bool is_strong = suspect->odds > kMostSurprise;
  if (forecast.now < due_at(Work::kRecheck) + (is_strong ? 0s : 3 * tuning::kOneEvent)) return std::nullopt;
  const Range rows =
      Range{suspect->y, suspect->y + 1}.grown(tuning::kSurroundings).within(canvas_.all_rows());
  Job job = make_job(Work::kRecheck, rows, canvas_.all_tiles(), suspect->view, sampler_.aim(++turns_));
  // While much is still open, measuring will mend most of them anyway, unless the screen has just changed.
  const bool can_wait = situation.backlog.open_tiles > tuning::kTilesOfACursor &&
                        forecast.now - last_change_at_ > tuning::kSlowSuccession;
  due_at(Work::kRecheck) = forecast.now + forecast.cost(job.strip) * (can_wait ? 12 : 3);
  return job;
}

std::optional<Job> Scheduler::gauge_job(const Forecast& forecast, const Situation& situation) {
  if (forecast.now < due_at(Work::kGauge)) return std::nullopt;
  const std::optional<Job>& flying = jobs_[ticket_];
  std::optional<Gauge::Request> request;
  if (forecast.now >= routine_due_at_) {
    request = gauge_.next_routine(patrol_.look_view());
    const int pauses = gauge_.wants_the_phase() ? 1 : 4;
    routine_due_at_ =
        forecast.now + (situation.wants_edges ? pauses * tuning::kOneEvent : tuning::kRoutineGauges);
  }
  const Work work = request && gauge_.edge_meter().fits() == 0 ? Work::kPhase : Work::kGauge;
  if (!request) request = gauge_.next_level(flying && flying->work == Work::kGauge ? flying->rows : Range{});
  if (!request) {
    if (!flying || flying->work != Work::kGauge) due_at(Work::kGauge) = forecast.now + tuning::kOneEvent;
    return std::nullopt;
  }
  Job job = make_job(work, request->rows, request->tiles, {Packing::kTwoPerByte, request->bias},
                     sampler_.aim(++turns_));
  // Exact levels can wait while much of the screen is not known at all.
  due_at(Work::kGauge) = forecast.now + forecast.cost(job.strip) * (situation.backlog.is_large() ? 5 : 1);
  return job;
}

Job Scheduler::patrol_job(const Forecast& forecast, bool only_looks, bool is_measuring) {
  if (patrolled_.is_done() || (only_looks && patrolled_.view != patrol_.look_view()))
    patrolled_ = only_looks ? patrol_.next_look() : patrol_.next_pass(is_measuring);
  return job_of(forecast, Work::kPatrol, patrolled_).value();
}

Job Scheduler::shared_job(const Forecast& forecast, const Situation& situation,
                          const std::optional<Job>& measure) {
  Job patrol =
      patrol_job(forecast, situation.has_just_scrolled, situation.backlog.open_tiles > canvas_.height());
  if (!measure) {
    measuring_lead_ = -tuning::kOneEvent;
    return patrol;
  }
  // Time in which the link idles counts several times over, so that work of one kind comes in batches.
  const bool measures = measuring_lead_ + tuning::kIdlePenalty * forecast.idle(measure->strip) <
                        tuning::kIdlePenalty * forecast.idle(patrol.strip);
  const bool is_vague = situation.backlog.vague_rows > 2 * kTextRows;
  measuring_lead_ += measures ? forecast.cost(measure->strip) / (is_vague ? tuning::kWeightOfVagueRows : 2)
                              : -forecast.cost(patrol.strip);
  return measures ? *measure : patrol;
}

Job Scheduler::choose(const Forecast& forecast, const Situation& situation) {
  const Backlog& backlog = situation.backlog;
  if (situation.is_film) return film_job(forecast);
  if (!backlog.wants_looks) look_turn_ = turns_;
  if (is_probing()) return probe_job(forecast).value_or(idle_job(forecast));
  if (backlog.vague_rows <= kTextRows / 2 || !colour_owed_since_) {
    colour_owed_since_ = forecast.now;
    colour_credit_ = {};
  }
  if (const auto job = colour_credit_ > 0s ? measure_job(forecast) : std::nullopt) {
    colour_credit_ -= forecast.cost(job->strip);
    return *job;
  }
  const bool lacks_the_phase = gauge_.wants_the_phase() && situation.is_presentable &&
                               !situation.is_a_running_log && forecast.now >= routine_due_at_;
  const bool is_ground_in_flight = jobs_[ticket_] && jobs_[ticket_]->work == Work::kGround;
  if (situation.doubts_the_ground && !backlog.wants_looks && !is_ground_in_flight) return ground_job();
  if (const auto job =
          lacks_the_phase && !situation.doubts_the_ground ? gauge_job(forecast, situation) : std::nullopt)
    return *job;
  if (const auto job = backlog.wants_looks ? look_job(forecast) : std::nullopt) {
    // A log must be seen whole before it scrolls again, or its lines would be out of order.
    if (forecast.now - *colour_owed_since_ > tuning::kColourDeadline && !situation.is_a_running_log)
      colour_credit_ += forecast.cost(job->strip) / 2;
    return *job;
  }
  if (const auto job = watch_job(forecast, backlog)) return *job;
  const std::optional<Job> measure = backlog.open_tiles > 0 ? measure_job(forecast) : std::nullopt;
  if (measure && backlog.lacks_shapes) return *measure;
  // A screen that is soon gone can be read only if its last few rows are outlined in time.
  if (const auto job = backlog.unconfirmed_rows <= 2 * kTextRows && !situation.has_just_scrolled
                           ? confirm_job(forecast, backlog)
                           : std::nullopt)
    return *job;
  if (measure && measured_.yield > tuning::kUrgentYield && !situation.expects_a_scroll) return *measure;
  if (situation.expects_a_scroll) return patrol_job(forecast, true, true);
  if (const auto job = confirm_job(forecast, backlog)) return *job;
  if (const auto job = situation.is_a_running_log ? std::nullopt : recheck_job(forecast, situation))
    return *job;
  if (const auto job = situation.has_just_scrolled ? std::nullopt : gauge_job(forecast, situation))
    return *job;
  return shared_job(forecast, situation, measure);
}

Strip Scheduler::next(const Forecast& forecast, const Situation& situation) {
  Job job = choose(forecast, situation);
  for (const auto& [pass, work] :
       {std::pair{&measured_, Work::kMeasure}, {&confirmed_, Work::kConfirm}, {&patrolled_, Work::kPatrol}}) {
    if (job.work == work && job.view == pass->view && !pass->tiles.empty()) pass->tick_off(job.rows);
  }
  job.strip.ticket = ticket_ = 1 - ticket_;
  return (jobs_[ticket_] = std::move(job))->strip;
}

void Scheduler::forget_screen() {
  give_up_jobs();
  probes_.clear();
  measured_ = confirmed_ = patrolled_ = {};
  colour_owed_since_.reset();
  hot_spots_ = HotSpots(canvas_.width(), canvas_.height());
  measuring_lead_ = -tuning::kOneEvent;
}

void Scheduler::note_change(Area area, View view, Instant now) {
  hot_spots_.note_change(area, view, now);
  last_change_at_ = now;
  // What has changed may need another view more than the rest needs this one.
  if (now >= due_at(Work::kMeasure)) {
    measured_ = {};
    due_at(Work::kMeasure) = now + tuning::kOneEvent;
  }
  due_at(Work::kWatch) = std::min(due_at(Work::kWatch), now + 20ms);
}

}  // namespace vgac
