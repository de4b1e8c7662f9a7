#include "libvgac/capture/screen_reader.hpp"

#include <utility>

#include "libvgac/capture/even_out.hpp"

namespace vgac {
namespace {

/// The whole canvas is gone through at most this often.
constexpr Duration kLearningInterval = 500ms;

constexpr std::array kWorkNames = {"a look",        "a watch",         "a recheck",
                                   "a first sweep", "a further sweep", "the patrol"};

/// The one-bit view that would show a change which a colour capture found in these channels.
View one_bit_of(View view, uint8_t changed_bits) {
  if (!view.in_colour()) return view;
  return {(changed_bits & kChannelBits[1]) != 0   ? Packing::kGreen
          : (changed_bits & kChannelBits[0]) != 0 ? Packing::kRed
                                                  : Packing::kBlue,
          view.step};
}

}  // namespace

ScreenReader::ScreenReader(const Setup& setup, Decisions decisions, Instant now)
    : setup_(setup),
      decisions_(std::move(decisions)),
      geometry_(setup.geometry),
      front_end_(setup.front_end),
      thresholds_(front_end_, setup.fixed_bias),
      layout_(geometry_, front_end_),
      canvas_(geometry_.width, geometry_.height),
      colours_(front_end_, thresholds_),
      style_(LookStyle::plain(thresholds_, colours_)),
      scheduler_(canvas_, layout_, thresholds_, setup.strip_bytes),
      test_(geometry_, front_end_, thresholds_),
      votes_(geometry_, front_end_, layout_),
      opener_(canvas_, layout_, thresholds_, votes_),
      painter_(canvas_, geometry_, front_end_, layout_, votes_, opener_),
      sweeps_(canvas_, front_end_, layout_, thresholds_, colours_, votes_, opener_),
      handler_(canvas_, opener_, test_, decisions_),
      renderer_(geometry_.width, geometry_.height),
      now_(now),
      phase_(geometry_.height),
      style_due_at_(now) {
  for (int y = 0; y < canvas_.height(); ++y) {
    for (int tile = 0; tile < canvas_.all_tiles().end; ++tile)
      opener_.open(y, tile, kWholeTile,
                   setup.is_bright ? TileOpener::Opening::kBlind : TileOpener::Opening::kRepaint, now);
    canvas_.place(y) = {.wants_look = !setup.is_bright, .is_unseen = !setup.is_bright, .changed_at = now};
    opener_.review(y);
  }
  take_stock();
  decisions_.note("reading every {} ticks in {} phases, with thresholds from {:.0f} to {:.0f}",
                  layout_.colour_lattice(0).divider, layout_.phases(), thresholds_.lowest(),
                  thresholds_.highest());
}

bool ScreenReader::is_settled() const {
  return backlog_.open_tiles == 0 && !backlog_.wants_looks && rounds_evened_ == sweeps_.rounds_done();
}

int ScreenReader::edge_doubt() const {
  // In 256ths of an edge's height: the more of its neighbours a sample holds, the less exactly they can be
  // taken out.
  return static_cast<int>(layout_.needs_votes() ? 90
                                                : std::clamp(20 * (front_end_.edge_ns - 2.2), 8.0,
                                                             colours_.has_few_levels() ? 80.0 : 20.0));
}

Strip ScreenReader::next(const Forecast& forecast) {
  return scheduler_.next(forecast, {style_, suspects_.next_recheck(), backlog_.open_tiles,
                                    backlog_.guessed_rows, backlog_.wants_looks, is_presentable_,
                                    sweeps_.refinement_pays(), subject() == Layout::Subject::kFilm});
}

void ScreenReader::note_change(const Job& job, const Findings& findings, Instant now) {
  decisions_.note("rows {} to {}, columns {} to {}, have changed, as {} found at BIAS {}",
                  findings.changed_rows.begin, findings.changed_rows.end, findings.changed_columns.begin,
                  findings.changed_columns.end, kWorkNames[static_cast<size_t>(job.work)], job.view.step);
  if (!is_presentable_) return;
  ++changes_;
  changed_at_ = now;
  style_due_at_ = style_due_at_.value_or(now + kLearningInterval);
  const bool fills_strip = job.view != style_.view && style_.is_two_tone && !style_.is_plain &&
                           findings.changed_rows.size() > 2 * kTextRows;
  scheduler_.note_change({findings.changed_rows, findings.changed_columns},
                         one_bit_of(job.view, findings.changed_bits), fills_strip, now);
}

Edit ScreenReader::absorb(const CapturedStrip& captured, Instant now) {
  now_ = now;
  const std::optional<Job> job = scheduler_.take(captured.strip);
  if (!job || !captured.data) return Edit::kNone;
  sighting_.load(*job, *captured.data, geometry_);
  const Findings& findings = test_.examine(sighting_, canvas_, style_.view);
  const bool has_changed = !findings.changed_rows.empty();
  if (has_changed) note_change(*job, findings, now);
  const auto convicted = suspects_.note(*job, findings, canvas_, !sweeps_.refinement_pays());
  if (convicted) {
    decisions_.note("pixels {:#x} of tile {} in row {} keep conflicting, and are measured again",
                    convicted->pixels, convicted->tile, convicted->y);
    const uint32_t pixels = convicted->pixels;
    opener_.open(convicted->y, convicted->tile, pixels | pixels << 1 | pixels >> 1,
                 TileOpener::Opening::kMend, now);
    opener_.review(convicted->y);
    changed_at_ = now;
  }
  if (!has_changed && !convicted && is_settled() && !style_due_at_) return Edit::kNone;

  const bool is_look = job->view == style_.view && job->work != Work::kRecheck;
  if (subject() == Layout::Subject::kFilm && !backlog_.wants_looks) {
    handler_.in_a_film(*job, findings, style_, now);
  } else if (is_look) {
    handler_.after_look(sighting_, findings, style_, now);
    painter_.take(sighting_, style_);
  } else {
    handler_.after_other_view(findings, style_, now);
  }
  if (job->work == Work::kColour || job->work == Work::kRefine) sweeps_.take(sighting_, now);
  take_stock();
  follow_phase(now);
  follow_style(now);
  follow_edges(now);
  follow_colours(now);
  if (!renderer_.render(canvas_, colours_, edge_doubt())) return Edit::kNone;
  return changed_at_ && (is_look || job->work == Work::kColour) && now - *changed_at_ < 3s ? Edit::kChange
                                                                                           : Edit::kPolish;
}

void ScreenReader::take_stock() {
  Backlog backlog{.wants_looks = false};
  bool all_seen = true;
  for (int y = 0; y < canvas_.height(); ++y) {
    const Wants& wants = canvas_.row(y).wants;
    backlog.open_tiles += wants.open_tiles;
    backlog.guessed_rows += wants.is_guess ? 1 : 0;
    backlog.wants_looks |= canvas_.place(y).wants_look || wants.looks.missing != 0;
    all_seen &= !canvas_.place(y).is_unseen && !(setup_.is_bright && wants.is_blind);
  }
  backlog.peak = backlog.wants_looks       ? backlog.open_tiles
                 : backlog.open_tiles == 0 ? 0
                                           : std::max(backlog.open_tiles, backlog_.peak);
  backlog_ = backlog;
  is_presentable_ |= all_seen;
  sweeps_.note_backlog(share_of_screen(backlog.peak));
}

void ScreenReader::set_style(const LookStyle& style, bool repaint) {
  const bool same_view = std::exchange(style_, style).view == style.view;
  if (same_view && !repaint) return;
  decisions_.note("looks now use {} at BIAS {}", style.view.name(), style.view.step);
  opener_.forget_looks(repaint);
  take_stock();
}

void ScreenReader::follow_style(Instant now) {
  if (phase_.phase() < Phase::kRepainting) redraws_at_rest_ = handler_.redraws();
  if (handler_.is_a_new_screen() && subject() != Layout::Subject::kFilm) {
    // Noise on a level right at the looks' threshold seems like a screen that never stops changing. So after
    // several redraws in a row the threshold is moved, which ends the false ones.
    constexpr uint64_t kRedrawsInARow = 4;
    if (handler_.redraws() - redraws_at_rest_ >= kRedrawsInARow) {
      thresholds_.move_looks();
      redraws_at_rest_ = handler_.redraws();
    }
    // The old screen's view may show nothing of this one, and its colours would be wrong guesses.
    const LookStyle plain = LookStyle::plain(thresholds_, colours_);
    if (plain.view == style_.view && plain.paints == style_.paints) return;
    if (plain.view != style_.view) canvas_.want_look(canvas_.all_rows());
    set_style(plain, true);
    return;
  }
  if (now < style_due_at_.value_or(Instant::max()) || handler_.is_redrawing()) return;
  style_due_at_ = now + kLearningInterval / 5;
  const std::optional<LookStyle> style =
      LookStyle::for_screen(canvas_, thresholds_, colours_, style_.view, phase_.phase() == Phase::kInMotion);
  if (!style) return;
  const Layout::Subject before = subject();
  set_style(*style, false);
  if (subject() != before) lay_out(false, now);
  style_due_at_ = backlog_.guessed_rows == 0 ? std::nullopt : std::optional(now + kLearningInterval);
}

void ScreenReader::update_colours() {
  if (colours_.update(front_end_)) renderer_.invalidate();
}

Layout::Subject ScreenReader::subject() const {
  if (phase_.phase() != Phase::kInMotion) return Layout::Subject::kStill;
  return style_.is_two_tone ? Layout::Subject::kMovingText : Layout::Subject::kFilm;
}

bool ScreenReader::can_wait_for(const Layout& wanted) const {
  // A slower rate saves time, but spoils the votes so far. So it waits until there is much to measure, and
  // does not break into a first sweep.
  if (wanted.spacing() > layout_.spacing())
    return share_of_screen(backlog_.open_tiles) < 0.25 || phase_.phase() == Phase::kGuessing;
  if (wanted.spacing() == layout_.spacing()) return false;
  // Each fit gives a slightly different width of the edges. So we change to a faster rate only when the edges
  // are clearly too soft for the present one.
  FrontEnd sharper = front_end_;
  sharper.edge_ns *= 0.8;
  return Layout(geometry_, sharper, subject()).spacing() >= layout_.spacing();
}

void ScreenReader::lay_out(bool remeasure, Instant now) {
  const Layout wanted(geometry_, front_end_, subject());
  if (!remeasure && can_wait_for(wanted)) return;
  if (layout_.change_to(wanted) && !remeasure) return;
  votes_.design();
  decisions_.note("measuring anew, every {} ticks in {} phases", layout_.colour_lattice(0).divider,
                  layout_.phases());
  scheduler_.give_up_jobs();
  opener_.check_everything(now);
  take_stock();
}

void ScreenReader::refit(bool remeasure, Instant now) {
  votes_.design();
  lay_out(remeasure, now);
}

void ScreenReader::follow_phase(Instant now) {
  if (!phase_.update(backlog_.guessed_rows, changed_at_, now)) return;
  if (phase_.phase() == Phase::kRepainting) {
    // The old screen's levels would be a poor guide to this one's.
    colours_.forget();
    update_colours();
  }
  lay_out(false, now);
}

void ScreenReader::follow_edges(Instant now) {
  EdgeMeter& meter = sweeps_.edge_meter();
  if (!meter.has_news() || now - edges_followed_at_.value_or(Instant() - 1h) < kLearningInterval / 2) return;
  const double tick_ns = 1 / geometry_.ticks_in(1);
  const double late_ns = meter.fit(front_end_, tick_ns);
  decisions_.note(
      "edges take {:.1f} ns with a tail of {:.0f} %, and come {:.2f} ns late; skews are {:.2f}, {:.2f} and "
      "{:.2f} ns",
      front_end_.edge_ns, 100 * front_end_.tail, late_ns, front_end_.channels[0].skew_ns,
      front_end_.channels[1].skew_ns, front_end_.channels[2].skew_ns);
  if (!setup_.keeps_phase) {
    // Without votes a single fit is rough, and a small error of phase is harmless.
    const double move_ns = layout_.needs_votes() ? late_ns : late_ns / 3;
    geometry_.origin += move_ns / tick_ns;
    meter.move_boundaries(move_ns);
  }
  edges_followed_at_ = now;
  refit(false, now);
}

void ScreenReader::follow_colours(Instant now) {
  // In a text mode, pixels off the text levels more likely mean that the bias scale is still wrong.
  if (sweeps_.take_sign_of_grades() && colours_.has_few_levels() && !geometry_.is_text_mode()) {
    decisions_.note("the screen is taken to be graded");
    colours_.assume_grades();
    update_colours();
  }
  // A blinking cursor keeps a few tiles open for ever, and must not hold up the rest.
  const bool is_at_rest = backlog_.open_tiles <= 8 * kTextRows;
  const uint64_t rounds = sweeps_.rounds_done();
  if ((rounds == rounds_learnt_ && (rounds == rounds_evened_ || !is_at_rest)) ||
      now - colours_followed_at_ < kLearningInterval)
    return;
  // The levels of a small part of the screen would be a poor guide to the rest.
  if (!layout_.needs_votes() && share_of_screen(backlog_.open_tiles) > 0.5) return;
  colours_followed_at_ = now;
  rounds_learnt_ = rounds;
  colours_.learn(canvas_);
  if (is_at_rest && thresholds_.count() > 1 && front_end_.noise_measured) {
    LevelsSeen seen = colours_.levels_seen();
    seen.in_text_mode = geometry_.is_text_mode();
    // Black is never among the readings, but where it lies is known.
    for (size_t channel = 0; channel < 3 && front_end_.reaches_black; ++channel)
      seen.channels[channel].black = front_end_.channels[channel].curve.bias_at[0];
    front_end_ = tie_scale(front_end_, seen);
  }
  update_colours();
  if (!is_at_rest) return;
  even_out(canvas_, colours_, thresholds_, front_end_.worst_noise(), edge_doubt());
  rounds_evened_ = rounds;
}

void ScreenReader::set_front_end(const FrontEnd& front_end) {
  front_end_ = front_end;
  update_colours();
  style_due_at_ = now_;
}

void ScreenReader::adjust(const Geometry& geometry, bool remeasure) {
  // The survey sees edges at a low threshold, where they are later than their middles. So while the picture's
  // own edges are being followed they decide the phase, and at other times it moves only as the survey's
  // does.
  const double middle = geometry.width / 2.0;
  const auto centre_of = [&](const Geometry& one) { return one.origin + middle * one.pitch; };
  const bool follows_edges =
      edges_followed_at_ && now_ - *edges_followed_at_ < 15s && !remeasure && !setup_.keeps_phase;
  const double shift =
      follows_edges ? 0 : centre_of(geometry) - centre_of(remeasure ? geometry_ : setup_.geometry);
  const double centre = centre_of(geometry_) + shift;
  setup_.geometry = geometry_ = geometry;
  geometry_.origin = centre - middle * geometry.pitch;
  if (!follows_edges) sweeps_.edge_meter() = {};
  refit(remeasure, now_);
}

void ScreenReader::resume(Instant now) {
  scheduler_.give_up_jobs();
  handler_.begin_redraw(now);
  for (int y = 0; y < canvas_.height(); ++y) canvas_.place(y).is_unseen = true;
  is_presentable_ = false;
  take_stock();
}

}  // namespace vgac
