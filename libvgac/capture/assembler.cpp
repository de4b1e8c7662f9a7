#include "libvgac/capture/assembler.hpp"

namespace vgac {

Assembler::Assembler(const Geometry& geometry, const Ladder& ladder)
    : geometry_(geometry), plan_(geometry), ladder_(ladder), palette_(ladder_),
      picture_(geometry.width, geometry.height, display_aspect(geometry.width, geometry.height), ladder_, palette_),
      finder_(picture_, ladder_, palette_), line_(geometry.width), changed_at_(geometry.height) {
  adjust(geometry, false);
}

void Assembler::adjust(const Geometry& geometry, bool remeasure) {
  const int divider_before = plan_.quick_divider;
  geometry_ = geometry;
  plan_ = SamplingPlan(geometry);
  if (plan_.exact || remeasure || plan_.quick_divider != divider_before) ballots_.reset();
  if (!plan_.exact && !ballots_) ballots_.emplace(geometry_, picture_, ladder_, plan_.quick_divider);
  for (int y = 0; remeasure && y < picture_.height(); ++y) {
    picture_.forget(y, {0, picture_.width()});
    picture_.review(y);
    changed_at_[y].reset();
  }
}

void Assembler::learn_palette() {
  palette_.learn(picture_.shown(), [this](int y) { return picture_.has_colour(y); });
}

Lattice Assembler::lattice_for(int y) const {
  return plan_.exact.value_or(Lattice{plan_.quick_divider, progress(y) % plan_.quick_divider});
}

Range Assembler::find_change(int y, View view, Trust trust, Instant now) {
  const Range span = finder_.examine(y, view, line_, trust);
  const Instant changed_at = changed_at_[y].value_or(now);
  changed_at_[y] = changed_at;
  if (span.empty()) return span;
  // Votes leave a rare pixel wrong beside an edge. Such a lone conflict is worth mending for a while, but
  // must not keep a still screen from settling.
  const Duration mending_time = geometry_.pitch > 1.4 ? 25s : 50s;
  const bool lone = ballots_ && geometry_.pitch < 2.3 && finder_.changed_in_the_open() == 0 && finder_.changed_pixels() < 4;
  if (lone && now - changed_at > mending_time) return {};
  has_forgotten_ = true;
  for (const Range run : finder_.changed_runs()) {
    picture_.forget(y, run);
    if (ballots_) ballots_->void_votes(y, run);
  }
  if (lone) {
    picture_.review(y);
    return {};
  }
  changed_at_[y] = now;
  changed_bits_ |= finder_.changed_bits();
  return span;
}

Area Assembler::take_one_bit(const Strip& strip, const CaptureReply& data, Area area, View view, Glance glance, Instant now) {
  const Trust trust = glance == Glance::kPatrol ? Trust::kNothing : glance == Glance::kLook ? Trust::kEarlyGuesses : Trust::kAllGuesses;
  line_.aim(geometry_, area.columns, strip);
  changed_bits_ = 0;
  has_forgotten_ = false;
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
    if (counted == 1 && ladder_.is_coarse(step)) picture_.guess(y, columns, step, ballots_->decide(y, columns));
    return;
  }
  const uint8_t* bits = ballots_->decide(y, columns);
  picture_.guess(y, columns, step, bits);
  for (int x = columns.begin; x < columns.end; ++x) {
    const int begin = x;
    while (x < columns.end && ballots_->has_all_votes(y, x)) ++x;
    picture_.measure(y, {begin, x}, step, bits);
  }
  ballots_->close(y);
}

Area Assembler::take_colour(const Strip& strip, const CaptureReply& data, Area area, int step, Instant now) {
  line_.aim(geometry_, area.columns, strip);
  changed_bits_ = 0;
  has_forgotten_ = false;
  Area changed;
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    line_.load(data.line(y - area.rows.begin));
    const Lattice wanted = lattice_for(y);
    const bool on_its_lattice = strip.setting.divider == wanted.divider && strip.window.delay % wanted.divider == wanted.phase;
    const bool useful = on_its_lattice && (!ballots_ || picture_.need(y).step == step);
    const Range span = find_change(y, {Packing::kTwoPerByte, step}, Trust::kNothing, now);
    if (!span.empty()) changed = {changed.rows.joined({y, y + 1}), changed.columns.joined(span)};
    if (useful) vote(y, step);
    if (useful || !span.empty()) picture_.review(y);
  }
  return changed;
}

}  // namespace vgac
