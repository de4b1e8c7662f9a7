#include "libvgac/compat/assembler.hpp"

namespace vgac {

Assembler::Assembler(const Geometry& geometry, const Ladder& ladder)
    : geometry_(geometry),
      plan_(geometry),
      ladder_(ladder),
      palette_(ladder_),
      picture_(geometry.width, geometry.height, display_aspect(geometry.width, geometry.height), ladder_,
               palette_),
      finder_(picture_, ladder_, palette_),
      mender_(geometry_, picture_, ladder_, finder_),
      line_(geometry.width),
      two_toned_(geometry.height, true) {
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
  mender_.stop_mending(y);
  picture_.start_from_lowest_step(y);
  picture_.review(y);
}

void Assembler::learn_palette(bool may_change_view) {
  palette_.learn(
      picture_.shown(), [this](int y) { return !two_toned_[y] || picture_.has_colour(y); }, may_change_view);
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

void Assembler::mend(int y, Instant now) {
  const auto columns = mender_.columns_to_mend(y, now);
  for (const int x : columns) forget(y, Range{x, x + 1}.grown(2).within({0, geometry_.width}));
  if (!columns.empty()) picture_.review(y);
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
    // A dithered area and the sampling rate make a beat pattern, in which a dozen guessed pixels in a row can
    // be wrong without any change.
    const Range span = finder_.examine(y, view, line_, trust);
    if (finder_.is_far_from_any_edge()) {
      return plainly(span);
    }
  }
  const Range span = finder_.examine(y, view, line_, Trust::kNothing);
  if (span.empty()) return span;
  if (mender_.may_be_a_miscount(y)) {
    mend(y, now);
    return {};
  }
  return plainly(span);
}

Range Assembler::find_change(int y, View view, Trust trust, Instant now) {
  mender_.note_sight(y, now);
  const Range span = plain_change(y, view, trust, now);
  if (span.empty()) return span;
  for (const Range run : finder_.changed_runs()) forget(y, run);
  mender_.note_change(y, now);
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
        // Colours may have changed even where the one-bit view looks the same. Measuring the whole area now
        // takes fewer passes than finding that out bit by bit.
        forget(y, area.columns);
        two_toned_[y] = true;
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
    if (counted == 1 && ladder_.is_coarse(step) && !mender_.is_mending(y))
      picture_.guess(y, columns, step, ballots_->decide(y, columns, false));
    return;
  }
  const uint8_t* bits = ballots_->decide(y, columns, mender_.is_mending(y));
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
    const bool is_first_sight = !mender_.has_seen(y);
    const Lattice wanted = lattice_for(y);
    const bool on_its_lattice =
        strip.setting.divider == wanted.divider && strip.window.delay % wanted.divider == wanted.phase;
    const bool useful = on_its_lattice && (!ballots_ || picture_.need(y).step == step);
    const Range span = find_change(y, {Packing::kTwoPerByte, step}, Trust::kNothing, now);
    if (!span.empty()) changed = {changed.rows.joined({y, y + 1}), changed.columns.joined(span)};
    if (useful) vote(y, step);
    // If the first picture was captured in colour, there is no earlier one-bit guess. So this line becomes
    // the guess that later looks are compared with.
    if (useful && is_first_sight) finder_.note_guess(y, area.columns);
    if (useful) two_toned_[y] = false;
    if (useful || !span.empty()) picture_.review(y);
  }
  return changed;
}

}  // namespace vgac
