#include "libvgac/capture/assembler.hpp"

#include <bit>

namespace vgac {
namespace {

/// Below this pitch, in ticks, a stroke one pixel wide can slip between all the votes.
constexpr double kPitchThatHidesStrokes = 1.4;

}  // namespace

Assembler::Assembler(const Geometry& geometry, const Ladder& ladder)
    : geometry_(geometry), plan_(geometry), ladder_(ladder), palette_(ladder_),
      picture_(geometry.width, geometry.height, display_aspect(geometry.width, geometry.height), ladder_, palette_),
      finder_(picture_, ladder_, palette_), line_(geometry.width), rows_(geometry.height), mended_(static_cast<size_t>(geometry.width) * geometry.height) {
  adjust(geometry, false);
}

void Assembler::adjust(const Geometry& geometry, bool remeasure) {
  const int divider_before = plan_.quick_divider;
  geometry_ = geometry;
  plan_ = SamplingPlan(geometry);
  if (plan_.exact || remeasure || plan_.quick_divider != divider_before) ballots_.reset();
  if (!plan_.exact && !ballots_) ballots_.emplace(geometry_, picture_, ladder_, plan_.quick_divider);
  if (remeasure) forget_all();
}

void Assembler::note_backlog(long pixels) {
  constexpr long kFewPixels = 30000;
  if (ballots_) ballots_->set_thorough(pixels < kFewPixels);
}

void Assembler::forget_all() {
  for (int y = 0; y < picture_.height(); ++y) {
    forget(y, {0, picture_.width()});
    rows_[y].mending = false;
    picture_.start_from_lowest_step(y);
    picture_.review(y);
  }
}

void Assembler::learn_palette() {
  palette_.learn(picture_.shown(), [this](int y) { return !rows_[y].two_toned || picture_.has_colour(y); });
}

Lattice Assembler::lattice_for(int y) const {
  return plan_.exact.value_or(Lattice{plan_.quick_divider, progress(y) % plan_.quick_divider});
}

void Assembler::forget(int y, Range columns) {
  picture_.forget(y, columns);
  if (ballots_) ballots_->void_votes(y, columns);
  has_forgotten_ = true;
}

bool Assembler::is_in_soft_drawing(int y) const {
  return std::ranges::all_of(finder_.changed_pixels(), [&](int x) {
    const Range around = Range{x, x + 1}.grown(3).within({0, geometry_.width});
    for (int channel = 0; channel < 3; ++channel) {
      uint32_t bins = 0;
      bool text_levels_only = true;
      for (const uint8_t level : std::span(picture_.shown().pixels.row(y, channel) + around.begin, around.size())) {
        bins |= 1U << ladder_.bin_of(level);
        text_levels_only &= level % 85 == 0;
      }
      if (std::popcount(bins) > 2 && !text_levels_only) return true;
    }
    return false;
  });
}

bool Assembler::may_be_a_miscount(int y) const {
  constexpr double kPitchThatVotesGetRight = 2.3;
  if (!ballots_ || geometry_.pitch >= kPitchThatVotesGetRight) return false;
  constexpr int kLongStreak = 5;
  if (is_in_soft_drawing(y)) return finder_.longest_streak() < kLongStreak;
  const bool strokes_can_hide = geometry_.pitch < kPitchThatHidesStrokes || !picture_.has_colour(y);
  return finder_.longest_streak() < 3 && finder_.longest_streak_in_the_open() < (strokes_can_hide ? 2 : 1);
}

uint8_t Assembler::digest(int x, int y) const {
  const Rgb colour = picture_.colour_at(x, y);
  return static_cast<uint8_t>(64 | colour[0] / 64 << 4 | colour[1] / 64 << 2 | colour[2] / 64);
}

bool Assembler::is_known_miscount(int y) {
  return std::ranges::all_of(finder_.changed_pixels(), [&](int x) { return mark(x, y) == digest(x, y); });
}

void Assembler::mend(int y, Instant now) {
  // Votes leave a rare pixel wrong beside an edge, and a small change looks the same. Such a pixel is measured
  // again, once for each colour it shows. After a while it has to keep showing, so that a still screen settles.
  Row& row = rows_[y];
  const auto is_mended = [&](int x) { return mark(x, y) == digest(x, y); };
  const auto pixels = finder_.changed_pixels();
  if (!picture_.need(y).confirming || is_known_miscount(y) || is_in_soft_drawing(y)) return;
  if (now - row.suspected_at > 3s) row.suspicions = 0;
  if (row.suspicions == 0) {
    row.suspected_at = now;
    row.suspect = *std::ranges::find_if_not(pixels, is_mended);
  }
  row.suspicions += static_cast<int>(std::ranges::count(pixels, row.suspect));
  constexpr int kPersistent = 5;
  const bool recent = now - row.changed_at.value_or(now) < (geometry_.pitch < kPitchThatHidesStrokes ? 25s : 12s);
  if (!recent && (row.suspicions < kPersistent || geometry_.undersampled())) return;
  if (getenv("D")) printf("%.3f MEND %d\n", to_seconds(now), y); // DEBUG
  row.suspicions = 0;
  row.mending = true;
  for (const int x : pixels) {
    if (is_mended(x)) continue;
    mark(x, y) = digest(x, y);
    forget(y, Range{x, x + 1}.grown(2).within({0, geometry_.width}));
  }
  picture_.review(y);
}

Range Assembler::find_change(int y, View view, Trust trust, Instant now) {
  const Range span = finder_.examine(y, view, line_, trust);
  Row& row = rows_[y];
  const bool is_first_sight = !row.changed_at;
  if (is_first_sight || (!row.mending && !picture_.need(y).confirming)) row.changed_at = now;
  if (span.empty()) return span;
  // Below a row that has plainly changed, a faint sign is more of the same character.
  constexpr int kCharacterRows = 8;
  const bool near_a_change = last_changed_row_ && y - *last_changed_row_ <= kCharacterRows;
  const bool faint = may_be_a_miscount(y);
  if (faint && !is_first_sight && !near_a_change) {
    mend(y, now);
    return {};
  }
  if (!faint) last_changed_row_ = y;
  for (const Range run : finder_.changed_runs()) forget(y, run);
  row.mending = false;
  for (const Range near = Range{y, y + 1}.grown(2 * kCharacterRows).within({0, geometry_.height}); Row& other : std::span(rows_).subspan(near.begin, near.size())) {
    if (other.changed_at) other.changed_at = now;
  }
  changed_bits_ |= finder_.changed_bits();
  return span;
}

void Assembler::begin_strip(const Strip& strip, Range columns) {
  line_.aim(geometry_, columns, strip);
  changed_bits_ = 0;
  has_forgotten_ = false;
  last_changed_row_.reset();
}

Area Assembler::take_one_bit(const Strip& strip, const CaptureReply& data, Area area, View view, Glance glance, Instant now) {
  const Trust trust = glance == Glance::kPatrol ? Trust::kNothing : glance == Glance::kLook ? Trust::kEarlyGuesses : Trust::kAllGuesses;
  begin_strip(strip, area.columns);
  std::optional<ChangeFinder::Paint> paint;
  Area changed;
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    line_.load(data.line(y - area.rows.begin));
    const Range span = find_change(y, view, trust, now);
    if (span.empty()) continue;
    changed = {changed.rows.joined({y, y + 1}), changed.columns.joined(span)};
    if (!paint) paint = {{palette_.likeliest(view, false), palette_.likeliest(view, true)}};
    // One bit says too little of a photograph, and a patrol's view may not be one in which the text shows.
    if (palette_.is_two_tone() && glance != Glance::kPatrol) {
      paint->always = glance == Glance::kRedraw ? std::optional(palette_.ink_bit(view)) : std::nullopt;
      for (const Range run : finder_.changed_runs()) finder_.repaint(y, run, view, line_, *paint);
      if (glance == Glance::kRedraw) {
        if (!ballots_) finder_.repaint_strays(y, view, line_, *paint);
        // Colours change where one bit does not, and finding that out piecemeal would cost passes.
        forget(y, area.columns);
        rows_[y].two_toned = true;
      }
      picture_.start_from_lowest_step(y);
    }
    picture_.review(y);
  }
  return changed;
}

void Assembler::vote(int y, int step) {
  const Need& need = picture_.need(y);
  if (!ballots_ || need.confirming) {
    picture_.measure(y, ballots_ ? Range{} : line_.columns(), step, line_.nearest());
    return;
  }
  ballots_->add(y, step, line_);
  const int counted = ballots_->counted(y, step);
  const Range columns = need.columns.grown(2).within(line_.columns());
  if (counted < ballots_->quorum(step)) {
    if (counted == 1 && ladder_.is_coarse(step) && !rows_[y].mending) picture_.guess(y, columns, step, ballots_->decide(y, columns, false));
    return;
  }
  const uint8_t* bits = ballots_->decide(y, columns, rows_[y].mending);
  picture_.guess(y, columns, step, bits);
  for (int x = columns.begin; x < columns.end; ++x) {
    const int begin = x;
    while (x < columns.end && ballots_->has_all_votes(y, x)) ++x;
    picture_.measure(y, {begin, x}, step, bits);
  }
  ballots_->close(y);
}

Area Assembler::take_colour(const Strip& strip, const CaptureReply& data, Area area, int step, Instant now) {
  begin_strip(strip, area.columns);
  Area changed;
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    line_.load(data.line(y - area.rows.begin));
    const Lattice wanted = lattice_for(y);
    const bool on_its_lattice = strip.setting.divider == wanted.divider && strip.window.delay % wanted.divider == wanted.phase;
    const bool useful = on_its_lattice && (!ballots_ || picture_.need(y).step == step);
    const Range span = find_change(y, {Packing::kTwoPerByte, step}, Trust::kNothing, now);
    if (!span.empty()) changed = {changed.rows.joined({y, y + 1}), changed.columns.joined(span)};
    if (useful) vote(y, step);
    rows_[y].two_toned &= !useful;
    if (useful || !span.empty()) picture_.review(y);
  }
  return changed;
}

}  // namespace vgac
