#include "libvgac/picture/screen_reader.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "libvgac/picture/estimate/even_out.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

constexpr std::array kWorkNames = {"a probe",       "a look",         "",          "",
                                   "a watch",       "a confirmation", "a recheck", "a gauge",
                                   "a measurement", "the patrol"};
constexpr std::array kStateNames = {"rough", "gauged", "part of a gradient"};

}  // namespace

ScreenReader::ScreenReader(const Setup& setup, Decisions decisions, Instant now)
    : setup_(setup),
      decisions_(std::move(decisions)),
      geometry_(setup.geometry),
      front_end_(setup.front_end),
      thresholds_(front_end_, setup.fixed_bias),
      views_(front_end_, thresholds_),
      sampler_(geometry_, front_end_),
      palette_(views_),
      contrasts_(views_, palette_),
      canvas_(geometry_.width, geometry_.height, palette_),
      census_(canvas_, sampler_.pixel_ns()),
      changes_(canvas_, sampler_, views_, decisions_),
      estimator_(canvas_, palette_, contrasts_, sampler_, views_, census_, decisions_),
      gauge_(canvas_, palette_, sampler_, views_, census_),
      patrol_(canvas_, views_, palette_, contrasts_, census_),
      scheduler_(canvas_, sampler_, views_, patrol_, gauge_, setup.strip_bytes),
      film_(canvas_, views_),
      renderer_(geometry_.width, geometry_.height),
      awaits_probes_(setup.is_bright),
      now_(now),
      began_at_(now) {
  canvas_.await_new_screen(now);
  for (int y = 0; y < canvas_.height(); ++y) {
    for (int tile = 0; tile < canvas_.all_tiles().end; ++tile)
      canvas_.open(y, tile, kWholeTile, Opening::kChanged);
  }
  setup.is_bright ? scheduler_.probe(rows_to_probe(canvas_)) : changes_.begin_on_black();
  follow_palette();
  take_stock();
  decisions_.note("reading every {} ticks, at {} thresholds from {:.0f} to {:.0f}",
                  sampler_.aim(0)->lattice().divider, views_.rungs(), thresholds_.lowest(),
                  thresholds_.highest());
}

bool ScreenReader::is_measured() const {
  if (backlog_.open_tiles > 0)
    return backlog_.open_tiles == backlog_.restless_tiles && backlog_.open_tiles <= tuning::kTilesOfACursor;
  return !backlog_.wants_looks && backlog_.unconfirmed_rows == 0;
}

bool ScreenReader::is_hurried() const {
  return backlog_.wants_looks || !is_presentable_ || scheduler_.is_probing() ||
         (geometry_.measured && (changes_.is_a_running_log(now_) ||
                                 (backlog_.lacks_shapes && changed_at_ && now_ - *changed_at_ < 1s)));
}

bool ScreenReader::has_colours() const {
  return is_presentable_ && changes_.since_the_last_scroll(now_) > 3 * tuning::kTimeOfALog &&
         (backlog_.vague_rows <= (backlog_.restless_tiles > 0 ? 2 * kTextRows : 0) ||
          now_ - std::max(changes_.standing_since(), began_at_) > tuning::kTimeForColours);
}

Strip ScreenReader::next(const Forecast& forecast) {
  return scheduler_.next(forecast, {.backlog = backlog_,
                                    .suspect = changes_.suspects().likeliest(),
                                    .doubts_the_ground = changes_.doubts_the_ground(),
                                    .is_presentable = is_presentable_,
                                    .wants_edges = gauge_.edge_meter().fits() < (is_settled() ? 2 : 3),
                                    .is_a_running_log = changes_.is_a_running_log(forecast.now),
                                    .has_just_scrolled = changes_.has_just_scrolled(forecast.now),
                                    .expects_a_scroll = changes_.expects_a_scroll(forecast.now),
                                    .is_film = film_.is_running()});
}

void ScreenReader::note_change(const Findings& findings) {
  const View view = sighting_.view();
  decisions_.note("rows {} to {}, columns {} to {}, have changed, as {} found in {} at BIAS {}",
                  findings.changed_rows.begin, findings.changed_rows.end, findings.changed_columns.begin,
                  findings.changed_columns.end, kWorkNames[static_cast<size_t>(sighting_.job().work)],
                  view.name(), view.step);
  if (!is_presentable_) return;
  ++changes_found_;
  changed_at_ = now_;
  scheduler_.note_change({findings.changed_rows, findings.changed_columns},
                         views_.number_of(view) ? view : patrol_.look_view(), now_);
}

bool ScreenReader::take_in(const Job& job, const CapturedStrip& captured) {
  bool has_mattered = !is_settled() || backlog_.open_tiles > 0;
  for (int channel = 0; channel < (job.view.in_colour() ? 3 : 1); ++channel) {
    sighting_.load(job, captured, channel);
    if (film_.is_running()) {
      film_.take(sighting_, now_);
      changed_at_ = now_;
      continue;
    }
    if (job.work == Work::kGround) changes_.take_ground(sighting_);
    if (job.work == Work::kPhase) gauge_.take(sighting_, channel);
    if (job.work == Work::kGround || job.work == Work::kPhase) continue;
    const Findings& findings = changes_.take(sighting_, patrol_.look_view(), now_);
    if (!findings.changed_rows.empty()) note_change(findings);
    if (changes_.is_redrawing() && is_presentable_) {
      changed_at_ = now_;
      ++changes_found_;
    }
    if (changes_.is_a_new_screen()) return true;
    estimator_.note_redraw(changes_.redraw_began_at(), changes_.has_just_scrolled(now_));
    const bool is_a_look = sighting_.view() == patrol_.look_view() && job.work != Work::kProbe;
    has_mattered |= estimator_.keep(sighting_, findings, is_a_look) || !findings.changed_rows.empty();
    // Text that has just moved would pass for noise on a flat level.
    if (findings.changed_rows.empty() && !changes_.is_redrawing() && !changes_.has_just_scrolled(now_)) {
      if (job.work == Work::kGauge) gauge_.take(sighting_, channel);
      if (findings.flat_misses >= tuning::kFewestFlatPixels) gauge_.doubt_flickering_levels(sighting_);
    }
    if (!is_a_look) continue;
    estimator_.estimate(job.rows, now_);
    changes_.confirm(sighting_, findings, now_);
  }
  if (job.work == Work::kProbe) return true;
  estimator_.estimate(job.rows, now_);
  return has_mattered || job.work == Work::kGauge || palette_followed_ != palette_.version();
}

Edit ScreenReader::absorb(const CapturedStrip& captured, Instant now) {
  now_ = now;
  const bool was_probing = scheduler_.is_probing();
  const std::optional<Job> job = scheduler_.take(captured.strip);
  const bool has_mattered = job && captured.data && job->work != Work::kIdle && take_in(*job, captured);
  if (was_probing && !scheduler_.is_probing()) follow_probes();
  if (changes_.is_a_new_screen() || film_.has_just_ended()) begin_new_screen();
  const double least_roughness = knows_the_heights_of_edges() ? 1 : 1.5;
  if (sampler_.set_roughness(least_roughness * changes_.suspects().roughness()))
    decisions_.note("edges are {:.2f} times as rough as usual", changes_.suspects().roughness());
  if (!has_mattered && !colours_due_at_ && !was_probing) return Edit::kNone;
  if (has_mattered) colours_due_at_ = colours_due_at_.value_or(now + tuning::kOneEvent);
  if (now >= colours_due_at_ || (job && job->work == Work::kGauge)) follow_colours();
  follow_edges();
  if (!scheduler_.is_probing()) estimator_.catch_up(now);
  take_stock();
  if (!renderer_.render(canvas_, tones_)) return Edit::kNone;
  const bool shows_a_change =
      backlog_.vague_rows > 0 || (job && (job->work <= Work::kConfirm || job->view == patrol_.look_view()));
  return changed_at_ && now - *changed_at_ < 3s && (shows_a_change || now - *changed_at_ < 1s)
             ? Edit::kChange
             : Edit::kPolish;
}

void ScreenReader::take_stock() {
  backlog_ = {};
  bool all_seen = true;
  for (int y = 0; y < canvas_.height(); ++y) {
    const Row& row = canvas_.row(y);
    backlog_.open_tiles += row.open_tiles;
    backlog_.restless_tiles += row.restless_tiles;
    backlog_.vague_rows += row.is_vague ? 1 : 0;
    backlog_.unconfirmed_rows += canvas_.wants_confirmation(y) ? 1 : 0;
    backlog_.wants_looks |= canvas_.place(y).wants_look;
    backlog_.lacks_shapes |= row.wants.lacks_shapes;
    all_seen &= !canvas_.place(y).is_unseen;
  }
  is_presentable_ |= all_seen;
  has_rechecked_ |= backlog_.open_tiles > 0;
  wants_evening_ |= backlog_.open_tiles > backlog_.restless_tiles;
}

void ScreenReader::begin_new_screen() {
  census_.update();
  ColourSet kept;
  bool was_graded = false;
  for (const uint8_t colour : palette_.colours()) {
    kept[colour] = census_.is_common(colour);
    was_graded |= palette_.state(colour) == Palette::State::kGraded;
  }
  film_.note_new_screen(was_graded, now_);
  decisions_.note("this is a {}", film_.is_running() ? "film" : "new screen");
  estimator_.set_founding(!film_.is_running());
  scheduler_.forget_screen();
  gauge_.forget_screen();
  palette_.loosen(kept);
  canvas_.follow_palette();
  changes_.start_over(now_);
  awaits_probes_ = !film_.is_running();
  if (awaits_probes_) scheduler_.probe(rows_to_probe(canvas_));
  census_.update();
  follow_palette();
}

void ScreenReader::drop_what_probes_contradict(const Canvas::Rows& before) {
  const std::vector<int> probed = rows_to_probe(canvas_);
  const int reach = canvas_.height() / static_cast<int>(probed.size()) + 1;
  for (const int probe : probed) {
    for (int tile = 0; tile < canvas_.all_tiles().end; ++tile) {
      int altered = 0;
      for (int x = tile * kTileWidth; x < (tile + 1) * kTileWidth; ++x)
        altered += distance_between(before[probe]->pixels.shade(x), canvas_.row(probe).pixels.shade(x)) >
                           tuning::kNearlyRight
                       ? 1
                       : 0;
      const Range rows = Range{probe, probe + 1}.grown(reach).within(canvas_.all_rows());
      for (int y = rows.begin; y < rows.end && 2 * altered > kTileWidth; ++y) {
        if (canvas_.row(y).traces.empty()) canvas_.open(y, tile, kWholeTile, Opening::kChanged);
      }
    }
  }
}

void ScreenReader::follow_probes() {
  const Canvas::Rows before = canvas_.snapshot();
  const size_t known_colours = palette_.colours().size();
  // The second time they have the colours that the rows after them have shown.
  for (int round = 0; round < 2; ++round) {
    for (int y = 0; y < canvas_.height(); ++y) {
      if (canvas_.row(y).traces.size() < 3 * std::min<size_t>(tuning::kProbeLevels.size(), views_.rungs()))
        continue;
      canvas_.reconsider(y);
      estimator_.estimate({y, y + 1}, now_);
    }
    census_.update();
  }
  gauge_.review(true);
  follow_palette();
  // Probes that find nothing new come ever less often.
  pause_of_probes_ = awaits_probes_ || palette_.colours().size() > known_colours ? tuning::kPauseOfProbes
                                                                                 : 3 * pause_of_probes_;
  probes_due_at_ = now_ + pause_of_probes_;
  patrol_.plan(true);
  if (!std::exchange(awaits_probes_, false)) return;
  decisions_.note("looks use {} at BIAS {}", patrol_.look_view().name(), patrol_.look_view().step);
  drop_what_probes_contradict(before);
  canvas_.want_look(canvas_.all_rows());
  changed_at_ = now_;
}

void ScreenReader::follow_palette() {
  if (std::exchange(palette_followed_, palette_.version()) != palette_.version()) {
    contrasts_.update();
    canvas_.follow_palette();
    const ColourSet news = palette_.take_news();
    for (const uint8_t colour : palette_.colours()) {
      if (!news[colour]) continue;
      decisions_.note("colour {} is {}, give or take {}, and {}; it has {} pixels", colour,
                      fmt::join(palette_.shade(colour).levels, ","),
                      fmt::join(palette_.shade(colour).doubts, ","),
                      kStateNames[static_cast<size_t>(palette_.state(colour))], census_.pixels(colour));
    }
    for (int y = 0; y < canvas_.height(); ++y) {
      if (canvas_.row(y).open_tiles > 0 && (census_.colours_in(y) & news).any()) canvas_.reconsider(y, news);
    }
  }
  if (tones_.update(palette_, census_, views_, front_end_)) renderer_.invalidate();
}

void ScreenReader::retire_unused_colours() {
  // Text that moves while it is measured seems to have colours between its own. A picture's steps stay for as
  // long as it does, so that they are not found again.
  if (changes_.is_redrawing()) return;
  const bool keeps_steps = now_ - changes_.replaced_at() > tuning::kTimeOfALog && !has_few_free_pixels();
  ColourSet in_use;
  for (int y = 0; y < canvas_.height(); ++y) in_use |= census_.colours_in(y);
  for (const uint8_t colour : std::vector(palette_.colours())) {
    const bool is_a_step = palette_.state(colour) == Palette::State::kGraded;
    if (!palette_.is_usual(colour) && !in_use[colour] && !(is_a_step && keeps_steps)) {
      palette_.retire(colour, false);
    } else if (gauge_.is_blur(colour, is_measured())) {
      decisions_.note("colour {} is only the blur of another", colour);
      palette_.retire(colour, true);
      wants_evening_ = true;
    }
  }
}

void ScreenReader::follow_colours() {
  colours_due_at_.reset();
  if (awaits_probes_ || film_.is_running()) return;
  census_.update();
  retire_unused_colours();
  for (const uint8_t colour : gauge_.review(now_ - changes_.replaced_at() > tuning::kTimeOfALog)) {
    if (census_.is_common(colour)) estimator_.recheck_near(colour);
  }
  follow_palette();
  if (!backlog_.wants_looks && !changes_.has_just_scrolled(now_) && now_ >= probes_due_at_ &&
      !scheduler_.is_probing())
    scheduler_.probe(stray_rows_to_probe(canvas_));
  if (is_measured() && wants_evening_) come_to_rest();
  if (backlog_.open_tiles == 0 && std::exchange(has_rechecked_, false) && has_few_free_pixels()) even_out();
  if (now_ < patrol_due_at_ || changes_.is_redrawing()) {
    colours_due_at_ = now_ + tuning::kOneEvent;
    return;
  }
  patrol_due_at_ = now_ + tuning::kQuickSuccession / 2;
  const View before = patrol_.look_view();
  patrol_.plan(!changes_.is_a_running_log(now_));
  if (patrol_.look_view() != before)
    decisions_.note("looks now use {} at BIAS {}", patrol_.look_view().name(), patrol_.look_view().step);
}

bool ScreenReader::has_few_free_pixels() const {
  return census_.pixels(kFree) < tuning::kShareOfAFew * census_.all_pixels();
}

void ScreenReader::even_out() {
  if (census_.pixels(kFree) == 0) return;
  find_even_areas(canvas_, palette_, 1000 * census_.pixels(kFree) < census_.all_pixels(),
                  [&](const EvenArea& area) {
                    for (const auto [x, y] : area.points) canvas_.even_out(x, y, area.colour, area.shade);
                  });
}

void ScreenReader::come_to_rest() {
  wants_evening_ = false;
  pause_of_probes_ = tuning::kPauseOfProbes;
  probes_due_at_ = now_;
  // Outside a picture, what passed for the steps of a gradient was a level that flickers at a threshold.
  for (const uint8_t colour : std::vector(palette_.colours())) {
    if (palette_.state(colour) == Palette::State::kGraded && !palette_.is_of_a_picture() &&
        census_.pixels(colour) > 0)
      palette_.retire(colour, false);
  }
  follow_palette();
  census_.update();
  even_out();
  census_.update();
  if (has_few_free_pixels()) estimator_.recheck_free_pixels();
  decisions_.note("the picture is at rest, with {} free pixels", census_.pixels(kFree));
  if (thresholds_.is_fixed() || !front_end_.noise_measured) return;
  LevelsSeen seen = gauge_.levels_seen(front_end_);
  seen.in_text_mode = geometry_.is_text_mode();
  // Two or three levels of any theme fit the text levels on some odd circuit. So once a screen has borne the
  // scale out, a theme cannot overturn it.
  const bool fits = are_text_levels(front_end_, seen);
  is_scale_borne_out_ |= fits && front_end_.scale != FrontEnd::Scale::kGuessed && !front_end_.reaches_black;
  if (is_scale_borne_out_ && !fits) return;
  set_front_end(tie_scale(front_end_, seen));
}

double ScreenReader::harmless_phase_ns() const {
  return std::max(tuning::kMisleadingPhaseNs, sampler_.pixel_ns() / 4);
}

void ScreenReader::follow_edges() {
  EdgeMeter& meter = gauge_.edge_meter();
  if (!meter.has_news()) return;
  const double tick_ns = 1 / geometry_.ticks_in(1);
  // The soft edges of a logo or a smooth font would pass for the board's, and would then seem sharp for ever.
  // Some of their pixels fit no colour, and such a screen tells only when its edges come. In a picture no
  // pixel is taken for more than was measured.
  const bool may_be_soft = census_.pixels(kFree) > tuning::kPixelsOfAWord && !palette_.is_of_a_picture();
  const double late_ns = meter.fits() == 0 || may_be_soft || !knows_the_heights_of_edges()
                             ? meter.fit_delay(sampler_.assumed_front_end(), sampler_.pixel_ns(), tick_ns)
                             : meter.fit(front_end_, sampler_.pixel_ns(), tick_ns);
  decisions_.note(
      "edges take {:.1f} ns with a tail of {:.0f} %, and come {:.2f} ns late; skews are {:.2f}, {:.2f} and "
      "{:.2f} ns",
      front_end_.edge_ns, 100 * front_end_.tail, late_ns, front_end_.channels[0].skew_ns,
      front_end_.channels[1].skew_ns, front_end_.channels[2].skew_ns);
  // The first fit rests on guessed pixels, and is only to catch a survey that was far off. It finds only
  // part of a large error, so it is made again.
  const int fits = meter.fits();
  if (fits == 1 && std::abs(late_ns) < tuning::kMisleadingPhaseNs) return;
  edges_followed_at_ = now_;
  if (!setup_.keeps_phase) {
    geometry_.origin += (fits > 2 ? std::clamp(late_ns / 2, -1.0, 1.0) : late_ns) / tick_ns;
    if (fits == 1 && ++rough_fits_ < 3) gauge_.forget_edges();
    if (fits <= 2 && std::abs(late_ns) > harmless_phase_ns()) measure_anew();
  }
  sampler_.refit();
}

void ScreenReader::set_front_end(const FrontEnd& front_end) {
  if (front_end == front_end_) return;
  const FrontEnd before = std::exchange(front_end_, front_end);
  const auto level_now = [&](int channel, float level) {
    return static_cast<float>(
        front_end_.channels[channel].curve.level_at(before.channels[channel].curve.bias_for(level)));
  };
  if (!thresholds_.is_fixed()) {
    palette_.rescale(level_now);
    canvas_.rescale(level_now);
  }
  sampler_.refit();
  palette_followed_ = 0;
  follow_palette();
  colours_due_at_ = now_;
}

void ScreenReader::adjust(const Geometry& geometry, bool remeasure) {
  // The survey sees edges at one threshold, which may not suit them. So while the picture's own edges are
  // being followed they decide the phase, and at other times it moves only as the survey's does. Edges that
  // keep conflicting have not found it.
  const bool knows_the_phase =
      !setup_.keeps_phase && (remeasure ? gauge_.edge_meter().fits() > 0 &&
                                              changes_.suspects().roughness() < tuning::kMostRoughness / 2
                                        : edges_followed_at_ && now_ - *edges_followed_at_ < 1min);
  const double middle = geometry.width / 2.0;
  const auto centre_of = [&](const Geometry& one) { return one.origin + middle * one.pitch; };
  const double shift =
      knows_the_phase ? 0 : centre_of(geometry) - centre_of(remeasure ? geometry_ : setup_.geometry);
  Geometry placed = setup_.geometry = geometry;
  placed.origin = centre_of(geometry_) + shift - middle * geometry.pitch;
  const double moved = placed.distance_to(std::exchange(geometry_, placed));
  sampler_.refit();
  if (!remeasure) return;
  gauge_.forget_edges();
  if (!knows_the_phase || moved > geometry.ticks_in(harmless_phase_ns())) measure_anew();
}

void ScreenReader::measure_anew() {
  canvas_.renew(canvas_.all_rows(), false);
  canvas_.want_look(canvas_.all_rows());
  take_stock();
}

void ScreenReader::move_to(const Geometry& geometry) {
  const auto columns = static_cast<int>(std::lround((geometry.origin - geometry_.origin) / geometry.pitch));
  canvas_.move_origin(columns, geometry.first_line - geometry_.first_line);
  gauge_.forget_edges();
  adjust(geometry, true);
}

void ScreenReader::resume(Instant now) {
  scheduler_.give_up_jobs();
  if (!awaits_probes_ && !film_.is_running()) changes_.begin_redraw(now);
  if (awaits_probes_) scheduler_.probe(rows_to_probe(canvas_));
  canvas_.lose_sight();
  is_presentable_ = false;
  take_stock();
}

}  // namespace vgac
