#include "libvgac/picture/changes.hpp"

#include <utility>

#include "libvgac/picture/reopening.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {

using tuning::kOneEvent;

Changes::Changes(Canvas& canvas, const Sampler& sampler, const Views& views, const Decisions& decisions)
    : canvas_(canvas),
      views_(views),
      decisions_(decisions),
      test_(sampler, views),
      widely_changed_at_(canvas.height(), Instant(-1h)) {}

bool Changes::is_a_running_log(Instant now) const {
  return (scroll_.was_kept_up_with || std::abs(scroll_.distance) <= tuning::kFarthestStepOfALog) &&
         now - scroll_.time < tuning::kTimeOfALog / 2;
}

bool Changes::expects_a_scroll(Instant now) const {
  return scroll_.followed_at_once && now - scroll_.time < tuning::kPauseInALog;
}

float Changes::limit_for(const Job& job, Instant now) const {
  if (redraw_) return tuning::kOddsInARedraw;
  return (job.work == Work::kWatch && now - changed_at_ < tuning::kSlowSuccession) ||
                 job.work == Work::kLook || has_just_scrolled(now)
             ? tuning::kOddsOfAnExpectedChange
             : tuning::kOddsOfAChange;
}

void Changes::remember_screen(Instant now) {
  const bool is_first_sign = now - std::exchange(changed_at_, now) > kOneEvent;
  if (!is_first_sign && now - remembered_at_ <= 2 * kOneEvent) return;
  remembered_ = canvas_.snapshot();
  remembered_at_ = now;
}

bool Changes::is_large(const Findings& findings, Instant now) const {
  int wide_rows = 0;
  int recent_rows = 0;
  int recent_lines = 0;
  for (int y = 0, next_line = 0; y < canvas_.height(); ++y) {
    const int tiles = findings.rows.contains(y) ? findings.row(y).changed_tiles : 0;
    if (tiles == 0 && canvas_.place(y).changed_at <= std::max(now - 2 * kOneEvent, redrawn_at_)) continue;
    // Where other text has stood, or while a log is running, one new line is sign enough of a scroll. The
    // lines above it may be equal, and so seem to have stayed.
    const bool may_have_scrolled = has_just_scrolled(now) || canvas_.row(y).texture() > tuning::kTilesOfAWord;
    wide_rows += tiles <= tuning::kTilesOfAWord ? 0 : may_have_scrolled ? 3 : 1;
    // New text that is still being read is put right here and there.
    if (tiles <= tuning::kTilesOfAWord && canvas_.row(y).wants.lacks_shapes) continue;
    ++recent_rows;
    recent_lines += y >= next_line ? 1 : 0;
    if (y >= next_line) next_line = y + kTextRows;
  }
  if (wide_rows > tuning::kTallRows) return true;
  // Where lines differ in only a digit, a scroll changes few rows, but those of many lines. So does a stripe
  // that flickers at the threshold, and a redraw has then just found nothing.
  if (now - found_nothing_at_ < tuning::kSlowSuccession && !has_just_scrolled(now)) return false;
  return (recent_rows > 2 * tuning::kTallRows || recent_lines >= tuning::kLinesOfARedraw) &&
         now - scroll_.time > kOneEvent;
}

bool Changes::completes_an_area(const Findings& findings, Instant now) {
  for (int y = findings.changed_rows.begin; y < findings.changed_rows.end; ++y) {
    if (findings.row(y).conflicts > tuning::kAreaShareOfARow * canvas_.width()) widely_changed_at_[y] = now;
  }
  return !std::ranges::search_n(widely_changed_at_, tuning::kRowsOfAnArea, now - 3 * kOneEvent,
                                std::greater())
              .empty();
}

void Changes::begin_redraw(Instant now) {
  // A small window may have painted the first signs of a scroll before it was plain how much had changed.
  const bool is_remembered = now - std::exchange(remembered_at_, Instant(-1h)) <= 2 * kOneEvent;
  redraw_.emplace(is_remembered ? remembered_ : canvas_.snapshot(), scroll_.distance, now);
  redraw_began_at_ = now - kOneEvent / 2;
  scroll_.followed_at_once = now - scroll_.time < tuning::kPauseInALog;
  canvas_.want_look(canvas_.all_rows());
  suspects_.clear();
  ++large_changes_;
}

void Changes::start_over(Instant now) {
  large_changes_ += redraw_ ? 0 : 1;
  redraw_.reset();
  remembered_at_ = Instant(-1h);
  std::ranges::fill(widely_changed_at_, Instant(-1h));
  suspects_.clear();
  is_a_new_screen_ = doubts_the_ground_ = false;
  started_at_ = now;
  canvas_.await_new_screen(now);
}

void Changes::begin_on_black() {
  canvas_.want_look(canvas_.all_rows());
  doubts_the_ground_ = true;
}

void Changes::take_ground(const Sighting& sighting) {
  const Job& job = sighting.job();
  int black = 0;
  int lit = 0;
  for (int y = job.rows.begin; y < job.rows.end; ++y) {
    for (int tile = job.tiles.begin; tile < job.tiles.end; ++tile) {
      if (!canvas_.is_black(y, tile)) continue;
      black += kTileWidth;
      lit += std::popcount(sighting.tile(y, tile).before);
    }
  }
  is_a_new_screen_ |= std::exchange(doubts_the_ground_, false) && 4 * lit >= black;
}

void Changes::predict_scroll(Range just_seen, Instant now) {
  scroll_.time = now;
  decisions_.note("the screen has scrolled by {} rows, {:.0f} ms into the redraw", redraw_->distance(),
                  to_milliseconds(now - redraw_->began()));
  for (int y = 0; y < canvas_.height(); ++y) {
    if (just_seen.contains(y)) continue;
    // Rows that were seen earlier are looked at again. They may have been captured just before the scroll, or
    // were painted as new before it was recognised.
    if (canvas_.row(y).is_vague || canvas_.place(y).changed_at < redraw_->began())
      canvas_.want_look({y, y + 1});
    const Canvas::SharedRow moved = redraw_->moved_to(y);
    if (moved && canvas_.place(y).wants_look) canvas_.move_in(y, moved, true, now);
  }
}

void Changes::move_rows(const Sighting& sighting, const Findings& findings, Instant now) {
  const bool was_scrolled = redraw_->state() == Redraw::State::kScrolled;
  for (const auto& [y, row] : redraw_->recognise(sighting, findings, canvas_, test_))
    canvas_.move_in(y, row, false, now);
  if (!was_scrolled && redraw_->state() == Redraw::State::kScrolled) predict_scroll(findings.rows, now);
}

void Changes::open_new_rows(const Findings& findings) {
  const bool has_scrolled = redraw_->state() == Redraw::State::kScrolled;
  for (int y = findings.rows.begin; y < findings.rows.end; ++y) {
    const bool has_come_in = has_scrolled && canvas_.place(y).wants_look && !redraw_->moved_to(y);
    const int changed = findings.row(y).changed_tiles;
    if (changed > (redraw_->new_rows() > tuning::kTallRows || has_scrolled ? 0 : tuning::kTilesOfAWord))
      redraw_->note_new_row(y);
    if (changed <= tuning::kTilesOfAWord && !has_come_in) continue;
    // One bit cannot tell one bright colour from another, so even what looks the same is measured again.
    canvas_.renew({y, y + 1}, true);
    for (int tile = findings.tiles.begin; tile < findings.tiles.end; ++tile) {
      // A stroke at the very end of a tile can fall between the samples.
      if (findings.at(y, tile).conflicts != 0 || !canvas_.tile(y, tile).is_even)
        open_columns(canvas_, y,
                     Range{tile * kTileWidth, (tile + 1) * kTileWidth}.grown(tuning::kSurroundings / 2),
                     Opening::kChanged);
      canvas_.calm(y, tile, tuning::kMostUnrest);
    }
  }
}

void Changes::follow_redraw(bool is_plain, Instant now) {
  // The plain view shows that the ground is still dark, which no other view can tell. But levels right at its
  // threshold seem to be new text at every look, as otherwise only a fast log does.
  const bool is_new_again = now - replaced_at_ < tuning::kQuickSuccession &&
                            now - std::max(started_at_, scroll_.time) > 3 * tuning::kQuickSuccession;
  is_a_new_screen_ |= redraw_->state() == Redraw::State::kReplaced && (!is_plain || is_new_again);
  for (int y = 0; y < canvas_.height(); ++y) {
    if (canvas_.place(y).wants_look) return;
  }
  const Redraw redraw = *std::exchange(redraw_, std::nullopt);
  redrawn_at_ = now;
  decisions_.note("a redraw took {:.0f} ms, and found {} new rows", to_milliseconds(now - redraw.began()),
                  redraw.new_rows());
  if (redraw.state() == Redraw::State::kScrolled) {
    scroll_.distance = redraw.distance();
    scroll_.time = now;
  } else {
    if (redraw.new_rows() == 0) found_nothing_at_ = now;
    canvas_.renew(redraw.new_span(), true);
    doubts_the_ground_ |= redraw.state() == Redraw::State::kReplaced;
    if (redraw.state() == Redraw::State::kReplaced) replaced_at_ = now;
  }
  scroll_.was_kept_up_with = !redraw.is_overtaken();
  if (redraw.is_overtaken()) begin_redraw(now);
}

const Findings& Changes::take(const Sighting& sighting, View look_view, Instant now) {
  const Job& job = sighting.job();
  const bool is_a_look = sighting.view() == look_view;
  test_.set_thorough(now - std::max(standing_since(), convicted_at_) < tuning::kTimeOfThoroughness);
  const Findings& findings = test_.examine(sighting, canvas_, is_a_look, limit_for(job, now));
  if (!findings.changed_rows.empty() && !redraw_) {
    remember_screen(now);
    if (is_large(findings, now)) begin_redraw(now);
  }
  if (!redraw_ && now - remembered_at_ > 2 * kOneEvent) remembered_.clear();
  if (redraw_ && is_a_look && job.tiles == canvas_.all_tiles()) {
    // Each row was only roughly alike. The test of whole columns finds a single digit that differs.
    move_rows(sighting, findings, now);
    test_.examine(sighting, canvas_, is_a_look, limit_for(job, now));
    open_new_rows(findings);
  }
  if (!findings.changed_rows.empty()) {
    is_a_new_screen_ |= completes_an_area(findings, now);
    open_changes(canvas_, findings, redraw_.has_value(), now);
    if (!redraw_) look_beyond(canvas_, findings, is_a_look);
  }
  open_mismeasured(canvas_, findings);
  for (const Suspects::Suspect& convicted : suspects_.note(findings, sighting.view(), canvas_)) {
    convicted_at_ = now;
    if (canvas_.tile(convicted.y, convicted.tile).is_rechecked) continue;
    decisions_.note("pixels {:#x} of tile {} in row {} keep conflicting in {} at BIAS {}", convicted.pixels,
                    convicted.tile, convicted.y, convicted.view.name(), convicted.view.step);
    open_convicted(canvas_, convicted);
  }
  return findings;
}

void Changes::confirm(const Sighting& sighting, const Findings& findings, Instant now) {
  for (int y = findings.rows.begin; y < findings.rows.end; ++y) {
    for (int tile = findings.tiles.begin; tile < findings.tiles.end && canvas_.row(y).open_tiles > 0;
         ++tile) {
      // A scroll explains a change, which is then no sign of a level that flickers.
      if (!findings.at(y, tile).has_changed || has_just_scrolled(now)) canvas_.calm(y, tile, 1);
    }
    if (findings.tiles != canvas_.all_tiles()) continue;
    const bool is_quiet = findings.row(y).conflicts == 0;
    // Lines of a log may differ in only a digit, so a row that may have moved must fit more than the test
    // asks.
    const bool may_have_moved = canvas_.place(y).is_unconfirmed && (redraw_ || has_just_scrolled(now));
    const bool is_as_tested = is_quiet && !may_have_moved && canvas_.row(y).open_tiles == 0;
    const bool agrees = is_as_tested || ((is_quiet || findings.row(y).changed_tiles > 0) &&
                                         test_.excess_against(sighting, y, canvas_.row(y),
                                                              kSurpriseOfAConflict) < kSurpriseOfAConflict);
    if (agrees && sighting.is_timed()) canvas_.confirm(y, sighting.time_of(y));
    canvas_.end_look(y, findings.row(y).changed_tiles > 0 && views_.is_plain(sighting.view()));
  }
  if (redraw_) follow_redraw(views_.is_plain(sighting.view()), now);
}

}  // namespace vgac
