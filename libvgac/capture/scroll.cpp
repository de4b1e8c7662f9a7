#include "libvgac/capture/scroll.hpp"

#include "libvgac/capture/hot_spots.hpp"

namespace vgac {
namespace {

/// A row with fewer edges would match in too many places.
constexpr int kTellingEdges = 10;

int edges_in(const CanvasRow& row, Range tiles) {
  int edges = 0;
  for (int tile = tiles.begin; tile < tiles.end; ++tile) edges += row.tiles[tile].texture;
  return edges;
}

/// The rows that have changed and now show some text.
std::vector<int> telling_rows(const Sighting& sighting, const Findings& findings) {
  std::vector<int> rows;
  for (int y = findings.changed_rows.begin; y < findings.changed_rows.end; ++y) {
    bool changed = false;
    for (int tile = findings.tiles.begin; tile < findings.tiles.end; ++tile)
      changed |= findings.has_changed(y, tile) && findings.conflicts(y, tile) != 0;
    const uint8_t* seen = sighting.nearest(y);
    int edges = 0;
    for (int x = 1; x < sighting.columns().size(); ++x) edges += seen[x] != seen[x - 1] ? 1 : 0;
    if (changed && edges >= kTellingEdges) rows.push_back(y);
  }
  return rows;
}

}  // namespace

std::shared_ptr<CanvasRow> Scroll::moved_to(int y) const {
  const int from = y + distance_.value_or(0);
  return distance_ && from >= 0 && from < std::ssize(before_) ? before_[from] : nullptr;
}

bool Scroll::search(const Sighting& sighting, const Findings& findings, ChangeTest& test) {
  constexpr int kLeastRows = 6;
  if (distance_) return false;
  const std::vector<int> rows = telling_rows(sighting, findings);
  const auto height = static_cast<int>(before_.size());
  const auto fits = [&](int distance) {
    int matched = 0;
    int missed = 0;
    for (const int y : rows) {
      if (y + distance < 0 || y + distance >= height) continue;
      ++(test.could_show(sighting, y, *before_[y + distance]) ? matched : missed);
      // Nearly every distance is wrong, and should be given up at once. At the usual one some rows may be
      // new.
      if (distance != usual_distance_ && missed > 1 + matched) return false;
    }
    return matched >= kLeastRows;
  };
  if (std::ssize(rows) < kLeastRows) return false;
  // Lines of a log are often alike, and then the shortest move is the likeliest.
  if (usual_distance_ != 0 && fits(usual_distance_)) distance_ = usual_distance_;
  for (int distance = 1; distance < height && !distance_;
       distance = distance > 0 ? -distance : 1 - distance) {
    if (fits(distance)) distance_ = distance;
  }
  return distance_.has_value();
}

std::shared_ptr<CanvasRow> Scroll::match(const Sighting& sighting, int y, ChangeTest& test) {
  if (!distance_) return nullptr;
  const Range tiles = sighting.job().tiles;
  const std::shared_ptr<CanvasRow> moved = moved_to(y);
  const bool could_have_stayed = test.could_show(sighting, y, *before_[y]);
  if (!moved || !test.could_show(sighting, y, *moved)) return could_have_stayed ? before_[y] : nullptr;
  // A row counts as evidence of a scroll only if text has replaced other text. A new prompt on an empty line
  // also matches the line above it, although nothing has moved.
  if (!could_have_stayed && edges_in(*moved, tiles) >= kTellingEdges &&
      edges_in(*before_[y], tiles) >= kTellingEdges)
    ++moved_rows_;
  return could_have_stayed && !is_certain() ? before_[y] : moved;
}

bool Scroll::is_certain() const { return moved_rows_ > kTextRows + kTextRows / 4; }

}  // namespace vgac
