#include "libvgac/picture/detect/suspects.hpp"

#include <cmath>
#include <ranges>

#include "libvgac/picture/tuning.hpp"

namespace vgac {

namespace {

/// Of the sure tiles with edges, by how many more have a conflict than noise explains.
double surplus_of_conflicts(const Findings& findings, const Canvas& canvas) {
  double surplus = 0;
  for (int y = findings.rows.begin; y < findings.rows.end; ++y) {
    for (int tile = findings.tiles.begin; tile < findings.tiles.end; ++tile) {
      const Tile& known = canvas.tile(y, tile);
      if (known.is_even || known.open != 0) continue;
      surplus += (findings.at(y, tile).conflicts != 0 ? 1 : 0) - tuning::kTilesInConflict;
    }
  }
  return surplus;
}

/// New text has many conflicts in each tile, or some on flat ground, and a counter keeps to its place. Rough
/// edges give one or two conflicts beside them, now here and now there.
bool is_from_rough_edges(const Findings& findings, const Canvas& canvas) {
  int sparse = 0;
  int others = findings.flat_misses;
  for (int y = findings.changed_rows.begin; y < findings.changed_rows.end; ++y) {
    for (int tile = findings.tiles.begin; tile < findings.tiles.end; ++tile) {
      const Findings::Tile& found = findings.at(y, tile);
      if (found.has_changed && canvas.tile(y, tile).changes < tuning::kChangesOfABlink)
        ++(std::popcount(found.conflicts) <= 2 ? sparse : others);
    }
  }
  return sparse > 4 * others;
}

}  // namespace

void Suspects::follow_roughness(const Findings& findings, const Canvas& canvas) {
  // One strip may hold the faint parts of a change, so none counts for much.
  constexpr double kLargestStep = tuning::kStepOfRoughness / 4;
  if (findings.changed_rows.empty()) {
    roughness_ *= std::exp(
        std::min(tuning::kRoughnessOfAConflict * surplus_of_conflicts(findings, canvas), kLargestStep));
  } else if (is_from_rough_edges(findings, canvas)) {
    // Such edges conflict in bursts, so a quiet while is no reason to trust them again.
    if (findings.changed_columns.size() > canvas.width() / 3)
      least_roughness_ = std::max(least_roughness_, roughness_ * (1 - 2 * tuning::kStepOfRoughness));
    roughness_ *= 1 + kLargestStep;
  }
  roughness_ = std::clamp(roughness_, least_roughness_, tuning::kMostRoughness);
}

std::vector<Suspects::Suspect> Suspects::note(const Findings& findings, View view, const Canvas& canvas) {
  follow_roughness(findings, canvas);
  const auto in_the_rows = [&] {
    return std::ranges::subrange(suspects_.lower_bound({findings.rows.begin, 0}),
                                 suspects_.lower_bound({findings.rows.end, 0}));
  };
  for (Suspect& suspect : in_the_rows() | std::views::values) {
    if (!findings.tiles.contains(suspect.tile)) continue;
    const Findings::Tile& found = findings.at(suspect.y, suspect.tile);
    // Among so many pixels some miss by chance, but not the same one again. So a second miss counts in full.
    suspect.odds += (found.conflicts & suspect.pixels) != 0
                        ? std::max(found.is_slight ? 0 : found.odds, kMostSurprise)
                    : (found.misses & suspect.pixels) != 0 ? found.excess + kUsualSurprise
                    : view == suspect.view                 ? -kUsualSurprise
                                                           : -tuning::kAcquittalInAnotherView;
    if ((found.misses & suspect.pixels) != 0) suspect.pixels &= found.misses;
  }
  for (int y = findings.rows.begin; y < findings.rows.end; ++y) {
    for (int tile = findings.tiles.begin; tile < findings.tiles.end && findings.row(y).has_misses; ++tile) {
      const Findings::Tile& found = findings.at(y, tile);
      // Many slight misses come from a level near the threshold, and not from single pixels. And a free pixel
      // is measured only to a step, so it is no news if it is a little off.
      if (found.misses == 0 || (found.is_slight && std::popcount(found.misses) > kTileWidth / 8)) continue;
      const uint32_t free = canvas.row(y).pixels.having(kFree, tile * kTileWidth);
      const uint32_t pixels = (found.misses & ~free) | (found.is_slight ? 0 : found.conflicts);
      if (pixels == 0) continue;
      const float odds = found.is_slight ? std::min(found.excess, kMostSurprise)
                                         : std::max({found.odds, found.excess, kUsualSurprise / 2});
      if (Suspect& suspect = suspects_[{y, tile}]; odds > suspect.odds)
        suspect = {y, tile, pixels, view, odds};
    }
  }
  std::vector<Suspect> convicted;
  for (auto [entry, end] = in_the_rows(); entry != end;) {
    const Suspect& suspect = entry->second;
    const Tile& known = canvas.tile(suspect.y, suspect.tile);
    const bool has_been_opened = (known.verdict.shaky & ~known.doubts.shaky & suspect.pixels) != 0;
    const bool is_guilty = suspect.odds > tuning::kOddsOfAChange;
    if (is_guilty && !has_been_opened) convicted.push_back(suspect);
    entry = is_guilty || has_been_opened || suspect.odds <= 0 ? suspects_.erase(entry) : std::next(entry);
  }
  return convicted;
}

const Suspects::Suspect* Suspects::likeliest() const {
  const auto all = suspects_ | std::views::values;
  const auto best = std::ranges::max_element(all, {}, &Suspect::odds);
  return best != all.end() && (*best).odds >= kUsualSurprise ? &*best : nullptr;
}

}  // namespace vgac
