#include "libvgac/capture/assembler.hpp"

#include <bit>

namespace vgac {
namespace {

/// Below this pitch, in ticks, a stroke one pixel wide can slip between all the votes.
constexpr double kPitchThatHidesStrokes = 1.4;
constexpr int kTextRows = 16;

}  // namespace

Assembler::Assembler(const Geometry& geometry, const Ladder& ladder)
    : geometry_(geometry),
      plan_(geometry),
      ladder_(ladder),
      palette_(ladder_),
      picture_(geometry.width, geometry.height, display_aspect(geometry.width, geometry.height), ladder_,
               palette_),
      finder_(picture_, ladder_, palette_),
      line_(geometry.width),
      rows_(geometry.height),
      mended_(static_cast<size_t>(geometry.width) * geometry.height) {
  adjust(geometry, false);
}

void Assembler::adjust(const Geometry& geometry, bool remeasure) {
  const int divider_before = plan_.quick_divider;
  geometry_ = geometry;
  plan_ = SamplingPlan(geometry);
  if (plan_.exact || remeasure || plan_.quick_divider != divider_before) ballots_.reset();
  if (!plan_.exact && !ballots_) ballots_.emplace(geometry_, picture_, ladder_, plan_.quick_divider);
  for (int y = 0; remeasure && y < picture_.height(); ++y) forget_row(y);
}

void Assembler::note_backlog(long pixels) {
  constexpr long kFewPixels = 30000;
  if (ballots_) ballots_->set_thorough(pixels < kFewPixels);
}

void Assembler::forget_row(int y) {
  forget(y, {0, picture_.width()});
  rows_[y].mending = false;
  picture_.start_from_lowest_step(y);
  picture_.review(y);
}

void Assembler::learn_palette(bool may_change_view) {
  palette_.learn(
      picture_.shown(), [this](int y) { return !rows_[y].two_toned || picture_.has_colour(y); },
      may_change_view);
}

Lattice Assembler::lattice_for(int y) const {
  return plan_.exact.value_or(Lattice{plan_.quick_divider, progress(y) % plan_.quick_divider});
}

void Assembler::forget(int y, Range columns) {
  finder_.note_knowledge(y, columns);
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
      for (const uint8_t level :
           std::span(picture_.shown().pixels.row(y, channel) + around.begin, around.size())) {
        bins |= 1U << ladder_.bin_of(level);
        text_levels_only &= level % 85 == 0;
      }
      if (std::popcount(bins) > 2 && !text_levels_only) return true;
    }
    return false;
  });
}

bool Assembler::may_be_a_miscount(int y) const {
  constexpr int kLongStreak = 5;
  if (is_in_soft_drawing(y)) return finder_.longest_streak() < kLongStreak;
  const bool strokes_can_hide = geometry_.pitch < kPitchThatHidesStrokes;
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
  // Votes leave a rare pixel wrong beside an edge, and a small change looks the same. Such a pixel is
  // measured again, once for each colour it shows. After a while it has to keep showing, so that a still
  // screen settles.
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
  const bool recent =
      now - row.changed_at.value_or(now) < (geometry_.pitch < kPitchThatHidesStrokes ? 20s : 12s);
  if (!recent && (row.suspicions < (geometry_.pitch < kPitchThatHidesStrokes ? 2 : 1) * kPersistent ||
                  geometry_.undersampled()))
    return;
  row.suspicions = 0;
  row.mending = true;
  for (const int x : pixels) {
    if (is_mended(x)) continue;
    mark(x, y) = digest(x, y);
    forget(y, Range{x, x + 1}.grown(2).within({0, geometry_.width}));
  }
  picture_.review(y);
}

Range Assembler::plain_change(int y, View view, Trust trust, Instant now) {
  // Below a row that has plainly changed, a faint sign is more of the same character.
  constexpr int kCharacterRows = 8;
  if (!is_unsure() || in_redraw_ || (plain_rows_ > 1 && y - last_plain_row_ <= kCharacterRows))
    return finder_.examine(y, view, line_, trust);
  const auto plainly = [&](Range span) {
    plain_rows_ = y - last_plain_row_ <= kCharacterRows ? plain_rows_ + 1 : 1;
    last_plain_row_ = y;
    return span;
  };
  if (trust != Trust::kNothing && !picture_.need(y).confirming) {
    // Dithering beats with the samples, so a guess can be wrong for a dozen pixels on end.
    const Range span = finder_.examine(y, view, line_, trust);
    if (finder_.is_far_from_any_edge()) {
      return plainly(span);
    }
  }
  const Range span = finder_.examine(y, view, line_, Trust::kNothing);
  if (span.empty()) return span;
  if (may_be_a_miscount(y)) {
    mend(y, now);
    return {};
  }
  return plainly(span);
}

Range Assembler::find_change(int y, View view, Trust trust, Instant now) {
  Row& row = rows_[y];
  if (!row.changed_at || (!row.mending && !picture_.need(y).confirming)) row.changed_at = now;
  const Range span = plain_change(y, view, trust, now);
  if (span.empty()) return span;
  for (const Range run : finder_.changed_runs()) forget(y, run);
  row.mending = false;
  for (const Range near = Range{y, y + 1}.grown(kTextRows).within({0, geometry_.height});
       Row & other : std::span(rows_).subspan(near.begin, near.size())) {
    if (other.changed_at) other.changed_at = now;
  }
  changed_bits_ |= finder_.changed_bits();
  return span;
}

void Assembler::begin_strip(const Strip& strip, Range columns) {
  line_.aim(geometry_, columns, strip);
  changed_bits_ = 0;
  has_forgotten_ = false;
  in_redraw_ = false;
  plain_rows_ = 0;
}

Area Assembler::take_one_bit(const Strip& strip, const CaptureReply& data, Area area, View view,
                             Glance glance, Instant now) {
  const Trust trust = glance == Glance::kPatrol  ? Trust::kNothing
                      : glance == Glance::kWatch ? Trust::kEarlyGuesses
                                                 : Trust::kAllGuesses;
  begin_strip(strip, area.columns);
  in_redraw_ = glance == Glance::kRedraw;
  std::optional<ChangeFinder::Paint> paint;
  Area changed;
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    line_.load(data.line(y - area.rows.begin));
    const Range span = find_change(y, view, trust, now);
    if (span.empty()) continue;
    changed = {changed.rows.joined({y, y + 1}), changed.columns.joined(span)};
    if (!paint)
      paint =
          ChangeFinder::Paint{.colours = {palette_.likeliest(view, false), palette_.likeliest(view, true)}};
    // One bit says too little of a photograph, and a patrol's view may not be one in which the text shows.
    if (palette_.is_two_tone() && glance != Glance::kPatrol) {
      paint->always = glance == Glance::kRedraw ? std::optional(palette_.ink_bit(view)) : std::nullopt;
      for (const Range run : finder_.changed_runs()) finder_.repaint(y, run, view, line_, *paint);
      if (glance == Glance::kRedraw) {
        finder_.repaint(y, area.columns, view, line_, {paint->colours, std::nullopt});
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
    if (counted == 1 && ladder_.is_coarse(step) && !rows_[y].mending)
      picture_.guess(y, columns, step, ballots_->decide(y, columns, false));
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
    const bool is_first_sight = !rows_[y].changed_at;
    const Lattice wanted = lattice_for(y);
    const bool on_its_lattice =
        strip.setting.divider == wanted.divider && strip.window.delay % wanted.divider == wanted.phase;
    const bool useful = on_its_lattice && (!ballots_ || picture_.need(y).step == step);
    const Range span = find_change(y, {Packing::kTwoPerByte, step}, Trust::kNothing, now);
    if (!span.empty()) changed = {changed.rows.joined({y, y + 1}), changed.columns.joined(span)};
    if (useful) vote(y, step);
    // A picture that began in colour has no other guess to hold looks to.
    if (useful && is_first_sight) finder_.note_guess(y, area.columns);
    rows_[y].two_toned &= !useful;
    if (useful || !span.empty()) picture_.review(y);
  }
  return changed;
}

}  // namespace vgac
