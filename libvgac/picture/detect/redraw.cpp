#include "libvgac/picture/detect/redraw.hpp"

#include <utility>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// The rows that have changed and now show some text.
std::vector<int> telling_rows(const Sighting& sighting, const Findings& findings) {
  std::vector<int> rows;
  for (int y = findings.changed_rows.begin; y < findings.changed_rows.end; ++y) {
    int edges = 0;
    for (const SamplePairs& pairs : sighting.row(y)) edges += std::popcount(pairs.edges());
    if (findings.row(y).changed_tiles > 0 && edges >= tuning::kTellingEdges) rows.push_back(y);
  }
  return rows;
}

float misfit_of(const ChangeTest& test, const Sighting& sighting, int y, const Row& row) {
  return test.excess_against(sighting, y, row, tuning::kExcessOfAnotherRow);
}

}  // namespace

Redraw::State Redraw::state() const {
  if (moved_rows_ > tuning::kTallRows) return State::kScrolled;
  return new_rows_ > tuning::kNewScreenShare * static_cast<double>(before_.size()) ? State::kReplaced
                                                                                   : State::kLooking;
}

Canvas::SharedRow Redraw::moved_to(int y) const {
  return Range{0, static_cast<int>(before_.size())}.contains(y + distance_) ? before_[y + distance_]
                                                                            : nullptr;
}

std::optional<int> Redraw::find_distance(const Sighting& sighting, const Findings& findings,
                                         const ChangeTest& test) const {
  const std::vector<int> rows = telling_rows(sighting, findings);
  if (std::ssize(rows) < tuning::kRowsToShowAScroll) return std::nullopt;
  const Range all{0, static_cast<int>(before_.size())};
  const auto fits = [&](int distance) {
    int matched = 0;
    int missed = 0;
    for (const int y : rows) {
      if (!all.contains(y + distance)) continue;
      // A row without edges of its own would match only because this view shows too little of it.
      const Row& source = *before_[y + distance];
      ++(source.texture() > 0 && misfit_of(test, sighting, y, source) < tuning::kExcessOfAnotherRow ? matched
                                                                                                    : missed);
      // Nearly every distance is wrong, and should be given up at once. At the likely one some rows may be
      // new.
      if (distance != distance_ && missed > 1 + matched / 2) return false;
    }
    return matched >= tuning::kRowsToShowAScroll;
  };
  // Noise at one place, such as the picture's edge or a gradient's level at the threshold, must not send a
  // screen that repeats itself on a move. Only a log on black may scroll as usual and change no more than a
  // digit.
  const bool is_wide =
      std::ranges::any_of(rows, [&](int y) { return findings.row(y).changed_tiles > tuning::kTilesOfAWord; });
  if ((is_wide || sighting.view().packing == Packing::kOr) && fits(distance_)) return distance_;
  if (!is_wide) return std::nullopt;
  // Lines of a log are often alike, and then the shortest move is the likeliest.
  for (int distance = 1; distance < all.end; distance = distance > 0 ? -distance : 1 - distance) {
    if (fits(distance)) return distance;
  }
  return std::nullopt;
}

std::vector<Redraw::Find> Redraw::recognise(const Sighting& sighting, const Findings& findings,
                                            const Canvas& canvas, const ChangeTest& test) {
  if (const auto found = find_distance(sighting, findings, test)) {
    const bool is_another = std::exchange(distance_, *found) != *found;
    is_overtaken_ |= std::exchange(has_moved_, true) && is_another;
  }
  std::vector<Find> finds;
  for (int y = findings.rows.begin; y < findings.rows.end && has_moved_; ++y) {
    const Canvas::Place& place = canvas.place(y);
    // What a strip has confirmed gives way only to a strip that contradicts it. Otherwise two places of a
    // picture that repeats itself could move each other for ever.
    if (!place.wants_look && findings.row(y).changed_tiles == 0) continue;
    const Canvas::SharedRow moved = moved_to(y);
    const float if_stayed = misfit_of(test, sighting, y, *before_[y]);
    const float if_moved = moved ? misfit_of(test, sighting, y, *moved) : tuning::kExcessOfAnotherRow;
    const bool has_moved = if_moved + kUsualSurprise < if_stayed;
    // A row counts as evidence of a scroll only if text has replaced other text. A new prompt on an empty
    // line also matches the line above it, although nothing has moved.
    if (has_moved && std::min(moved->texture(), before_[y]->texture()) > 0) ++moved_rows_;
    const bool may_have_moved =
        if_moved < tuning::kExcessOfAnotherRow && if_moved < if_stayed + kUsualSurprise;
    if (has_moved || (may_have_moved && state() == State::kScrolled)) {
      finds.push_back({y, moved});
    } else if (if_stayed < tuning::kExcessOfAnotherRow && place.is_predicted) {
      finds.push_back({y, before_[y]});
    }
  }
  return finds;
}

void Redraw::note_new_row(int y) {
  ++new_rows_;
  new_span_.include(y);
}

}  // namespace vgac
