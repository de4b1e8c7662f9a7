#include "libvgac/picture/detect/suspects.hpp"

#include <cmath>

#include "libvgac/picture/tuning.hpp"

namespace vgac {

void Suspects::follow_roughness(const Findings& findings, const Canvas& canvas) {
  double surplus = 0;
  for (int y = findings.rows.begin; y < findings.rows.end; ++y) {
    if (findings.row(y).changed_tiles > 0) continue;
    for (int tile = findings.tiles.begin; tile < findings.tiles.end; ++tile) {
      const Tile& known = canvas.tile(y, tile);
      if (known.is_even || known.open != 0) continue;
      surplus += (findings.at(y, tile).conflicts != 0 ? 1 : 0) - tuning::kTilesInConflict;
    }
  }
  // One strip may hold the faint parts of a change, so none counts for much.
  const double step = std::min(tuning::kRoughnessOfAConflict * surplus, tuning::kStepOfRoughness / 4);
  roughness_ = std::clamp(roughness_ * std::exp(step), 1.0, tuning::kMostRoughness);
}

std::vector<Suspects::Suspect> Suspects::note(const Findings& findings, View view, const Canvas& canvas) {
  if (findings.changed_rows.empty()) follow_roughness(findings, canvas);
  for (Suspect& suspect : suspects_) {
    if (!findings.rows.contains(suspect.y) || !findings.tiles.contains(suspect.tile)) continue;
    const Findings::Tile& found = findings.at(suspect.y, suspect.tile);
    if ((found.conflicts & suspect.pixels) != 0) {
      suspect.odds += std::max(found.odds, kMostSurprise);
    } else if (view == suspect.view) {
      suspect.odds -= acquittal_;
    }
  }
  for (int y = findings.rows.begin; y < findings.rows.end; ++y) {
    for (int tile = findings.tiles.begin; tile < findings.tiles.end && findings.row(y).conflicts > 0;
         ++tile) {
      const Findings::Tile& found = findings.at(y, tile);
      const auto is_known = [&](const Suspect& suspect) {
        return suspect.y == y && suspect.tile == tile && (suspect.pixels & found.conflicts) != 0;
      };
      if (found.conflicts != 0 && std::ranges::none_of(suspects_, is_known))
        suspects_.push_back({y, tile, found.conflicts, view, std::max(found.odds, found.excess)});
    }
  }
  std::vector<Suspect> convicted;
  std::erase_if(suspects_, [&](const Suspect& suspect) {
    // Its pixels have been opened for another reason meanwhile.
    if ((canvas.tile(suspect.y, suspect.tile).verdict.shaky &
         ~canvas.tile(suspect.y, suspect.tile).doubts.shaky & suspect.pixels) != 0)
      return true;
    if (suspect.odds > tuning::kOddsOfAChange) convicted.push_back(suspect);
    return suspect.odds <= 0 || suspect.odds > tuning::kOddsOfAChange;
  });
  if (suspects_.size() > tuning::kMostSuspects) {
    std::ranges::stable_sort(suspects_, std::greater(), &Suspect::odds);
    suspects_.resize(tuning::kMostSuspects / 2);
  }
  return convicted;
}

const Suspects::Suspect* Suspects::likeliest() const {
  return suspects_.empty() ? nullptr : &*std::ranges::max_element(suspects_, {}, &Suspect::odds);
}

}  // namespace vgac
