#pragma once

#include "libvgac/picture/model/canvas.hpp"
#include "libvgac/picture/model/sighting.hpp"

namespace vgac {

/// What a sighting says against the canvas.
struct Findings {
  struct Tile {
    uint32_t conflicts = 0;
    /// The pixels whose samples have any excess.
    uint32_t misses = 0;
    float excess = 0;
    /// The odds for a change, in nats, from this tile and those above and below it.
    float odds = 0;
    bool has_changed = false;
    /// Its samples would fit if its levels were only a little off, so it is more likely mismeasured than
    /// changed.
    bool is_slight = false;
  };
  struct Row {
    Range starts = kAnyStart;
    int changed_tiles = 0;
    int conflicts = 0;
    bool has_misses = false;
  };

  [[nodiscard]] const Tile& at(int y, int tile) const { return by_tile[index_of(y, tile)]; }
  [[nodiscard]] const Row& row(int y) const { return by_row[y - rows.begin]; }
  [[nodiscard]] size_t index_of(int y, int tile) const {
    return static_cast<size_t>(y - rows.begin) * tiles.size() + tile - tiles.begin;
  }

  Range rows;
  Range tiles;
  std::vector<Tile> by_tile;
  std::vector<Row> by_row;
  /// The span of all changes.
  Range changed_rows;
  Range changed_columns;
  /// The misses that have no edge beside them.
  int flat_misses = 0;
};

/// Tells a change on the screen from noise.
class ChangeTest {
 public:
  /// Both must outlive it.
  ChangeTest(const Sampler& sampler, const Views& views) : sampler_(sampler), views_(views) {}

  /// A change needs odds of `limit`. The result is valid until the next call.
  const Findings& examine(const Sighting& sighting, const Canvas& canvas, bool is_a_look, float limit);
  /// The excess of a row of the sighting that was examined last, if it showed this row, wherever that was
  /// before. It stops counting at `enough`, and says that much of a row that the view cannot test.
  [[nodiscard]] float excess_against(const Sighting& sighting, int y, const Row& row, float enough) const;

  /// If not, the patrol costs far less in a fast mode, and takes longer to find a single wrong pixel.
  void set_thorough(bool is_thorough) { is_thorough_ = is_thorough; }

 private:
  /// Most tiles are flat, and need no closer test.
  [[nodiscard]] bool is_plainly_as_shown(const Row& row, int tile, SamplePairs pairs) const;
  void examine_row(const Sighting& sighting, int y, const Canvas& canvas);
  void compare_with_the_last_look(const Sighting& sighting, int y, const Row& row);
  void add_up_column(int tile, const Canvas& canvas, float limit);

  const Sampler& sampler_;
  const Views& views_;
  Samples samples_;
  std::optional<int> view_;
  bool is_a_look_ = false;
  bool is_thorough_ = true;
  unsigned sightings_ = 0;
  Trace line_;
  Findings findings_;
};

}  // namespace vgac
