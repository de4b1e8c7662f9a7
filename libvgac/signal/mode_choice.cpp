#include "libvgac/signal/mode_choice.hpp"

#include <cmath>

#include "libvgac/signal/placement.hpp"

namespace vgac {
namespace {

/// A phase that is known this well needs no hurried survey.
constexpr double kFirmErrorNs = 0.5;
/// Candidates whose doubts differ by less have the same sync, and only the picture can choose among them.
constexpr double kEquallyLikely = 5;

/// Only the true dot clock, or a multiple of it, has this agreement.
constexpr double kMostEdges = 0.7;

/// A grid that the edges keep to.
struct FoundGrid {
  /// Pixels a line.
  double total = 0;
  /// Less what chance could have added.
  double agreement = 0;
};

bool clearly_better(const DotClock& one, const DotClock& other) {
  const bool comparable = std::max(one.agreement_error, other.agreement_error) < 1;
  return comparable &&
         one.agreement - other.agreement > 0.06 + 2 * std::hypot(one.agreement_error, other.agreement_error);
}

bool is_half_as_fine(const Placement& one, const Placement& other) {
  return std::abs(one.geometry.pitch / other.geometry.pitch - 2) < 0.01;
}

/// Tries every dot clock that a signal with this many lines may have.
std::optional<FoundGrid> search_grids(const EdgeMap& map, const SignalFacts& facts) {
  constexpr double kLeastAgreement = 0.4;
  const Range interior = map.interior();
  std::vector<FoundGrid> peaks;
  for (int halves = facts.sync.lines * 23 / 10;; ++halves) {
    const double total = halves / 2.0;
    const double response = map.response(facts.line.ticks / total);
    if (response == 0) break;
    const Coherence edges = coherence_at(map.edges(), interior, total / facts.line.ticks);
    // Among thousands of trial dot clocks, some would fit well by chance. So we take off what chance could
    // have added.
    const double agreement = (edges.share - 4 / std::sqrt(std::max(edges.count, 1.0))) / response;
    if (agreement < kLeastAgreement) continue;
    // The board's clock folds every pattern, such as that of the character cells, onto a mirror image. With
    // two readings the image is the weaker of the two.
    if (map.readings() > 1 &&
        coherence_at(map.edges(), interior, 1 - total / facts.line.ticks).share > edges.share)
      continue;
    if (peaks.empty() || total - peaks.back().total > 8) peaks.emplace_back();
    if (agreement > peaks.back().agreement) peaks.back() = {total, agreement};
  }
  if (peaks.empty()) return std::nullopt;
  // Edges on one grid are also on one twice as fine, so the coarsest that explains them is the true one.
  const FoundGrid best = std::ranges::max(peaks, {}, &FoundGrid::agreement);
  return *std::ranges::find_if(peaks, [&](const FoundGrid& peak) {
    return std::abs(std::remainder(best.total, peak.total)) < 3 && peak.agreement > 0.8 * best.agreement;
  });
}

bool overrules(const FoundGrid& grid, const Placement& believed, const LinePeriod& line) {
  if (grid.agreement < believed.clock.agreement + 0.2) return false;
  if (believed.geometry.estimated) return true;
  // A fast mode's own grid can be faint. The rhythm of its character cells, or its mirror image, then shows
  // better, but only another dot clock gathers nearly all the edges.
  const bool is_mirror_image = std::abs(line.ticks - grid.total - line.ticks / believed.clock.pitch) < 3;
  return grid.agreement > kMostEdges && !is_mirror_image;
}

/// Among the placements whose sync fits best, the one that the edges favour.
const Placement& believed_among(const std::vector<Placement>& placements) {
  const bool has_table =
      std::ranges::any_of(placements, [](const Placement& one) { return !one.geometry.estimated; });
  const auto beaten = [&](const Placement& one) {
    return std::ranges::any_of(placements, [&](const Placement& rival) {
      return !(has_table && rival.geometry.estimated) && clearly_better(rival.clock, one.clock);
    });
  };
  return *std::ranges::min_element(placements, {},
                                   [&](const Placement& one) { return std::pair(beaten(one), one.doubt); });
}

/// What to take for a grid that the edges have shown: a candidate that has it, or else a guess.
Placement placement_for(const FoundGrid& grid, const std::vector<Placement>& placements, const EdgeMap& map,
                        const SignalFacts& facts, const std::optional<Geometry>& previous) {
  const Placement* best = nullptr;
  for (const Placement& one : placements) {
    const Geometry& geometry = one.geometry;
    const bool has_grid = std::abs(facts.line.ticks / geometry.pitch - grid.total) < 1.5;
    const bool holds_light = geometry.width == geometry.timing.horizontal.active &&
                             geometry.height == geometry.timing.vertical.active;
    if (has_grid && holds_light && (best == nullptr || one.doubt < best->doubt)) best = &one;
  }
  return best != nullptr ? *best : place_by_light(grid.total, map, facts, previous);
}

}  // namespace

Geometry choose_geometry(const EdgeMap& map, const SignalFacts& facts, const ModeSettings& settings,
                         const std::optional<Geometry>& previous) {
  std::vector<Placement> placements;
  placements.reserve(facts.candidates.size() + 1);
  for (const Candidate& candidate : facts.candidates)
    placements.push_back(place(candidate, map, facts, previous));
  const bool was_guessed = previous && previous->timing.vertical.sync == 0;
  if (placements.empty() || was_guessed) {
    const int usual_total = facts.sync.lines * 165 / 800 * 8;
    const double total = was_guessed ? facts.line.ticks / previous->pitch : usual_total;
    placements.push_back(place_by_light(total, map, facts, previous));
    // A guessed mode that the edges have once confirmed stays the favourite. A later screen with too few
    // edges is no reason to give it up.
    // But edges on one grid are also on one twice as fine, and an echo can put more of them there for a
    // while.
    const auto explains_them_too = [&](const Placement& one) {
      return is_half_as_fine(one, placements.back()) && one.clock.measured &&
             one.clock.agreement > kMostEdges;
    };
    placements.back().doubt =
        was_guessed && previous->measured && std::ranges::none_of(placements, explains_them_too) ? -10 : 50;
  }
  Placement chosen = believed_among(placements);
  const bool contested = std::ranges::any_of(placements, [&](const Placement& rival) {
    return rival.geometry.timing.horizontal.total() != chosen.geometry.timing.horizontal.total() &&
           rival.doubt < chosen.doubt + kEquallyLikely && !clearly_better(chosen.clock, rival.clock);
  });

  const DotClock clock = chosen.clock;
  const bool says_nothing = clock.agreement_error >= 1;
  const bool in_question =
      says_nothing ? chosen.geometry.estimated : clock.agreement + 2 * clock.agreement_error < kMostEdges;
  if (in_question && !settings.prefers(chosen.geometry.timing.name)) {
    const auto grid = search_grids(map, facts);
    if (grid && overrules(*grid, chosen, facts.line))
      chosen = placement_for(*grid, placements, map, facts, previous);
  }
  Geometry geometry = chosen.geometry;
  const bool can_be_measured = map.response(geometry.pitch) > 0;
  const bool may_be_doubled =
      geometry.estimated &&
      std::ranges::any_of(placements, [&](const Placement& one) { return is_half_as_fine(one, chosen); });
  geometry.provisional =
      ((contested || may_be_doubled) && can_be_measured) ||
      (geometry.measured ? geometry.error > geometry.ticks_in(kFirmErrorNs) : can_be_measured);
  return geometry;
}

}  // namespace vgac
