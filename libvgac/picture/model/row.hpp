#pragma once

#include <bit>

#include "libvgac/base/clock.hpp"
#include "libvgac/picture/model/palette.hpp"
#include "libvgac/picture/model/sampler.hpp"

namespace vgac {

/// The colours, levels and doubts of some pixels, with a margin on either side.
template <typename Bytes>
class Pixels {
 public:
  static constexpr int kMargin = 4;

  explicit Pixels(Bytes bytes = {}) : bytes_(std::move(bytes)) {}
  bool operator==(const Pixels&) const = default;

  [[nodiscard]] const uint8_t* colours() const { return plane(0); }
  [[nodiscard]] const uint8_t* levels(int channel) const { return plane(1 + channel); }
  [[nodiscard]] const uint8_t* doubts(int channel) const { return plane(4 + channel); }
  uint8_t* colours() { return plane(0); }
  uint8_t* levels(int channel) { return plane(1 + channel); }
  uint8_t* doubts(int channel) { return plane(4 + channel); }

  [[nodiscard]] Belief belief(int x = 0) const {
    return {{levels(0) + x, levels(1) + x, levels(2) + x}, {doubts(0) + x, doubts(1) + x, doubts(2) + x}};
  }
  [[nodiscard]] Shade shade(int x) const {
    return {{levels(0)[x], levels(1)[x], levels(2)[x]}, {doubts(0)[x], doubts(1)[x], doubts(2)[x]}};
  }
  /// Of the tile that begins at `first`.
  [[nodiscard]] uint32_t having(uint8_t colour, int first = 0) const {
    return chance_kernels().equal_to(colours() + first, colour);
  }
  void set(int x, uint8_t colour, const Shade& shade) {
    colours()[x] = colour;
    for (int channel = 0; channel < 3; ++channel) {
      levels(channel)[x] = shade.levels[channel];
      doubts(channel)[x] = shade.doubts[channel];
    }
  }
  /// Takes the pixels `from` of `other`, and puts the first at `x`.
  template <typename Other>
  void copy(int x, const Pixels<Other>& other, Range from) {
    for (int index = 0; index < kPlanes; ++index)
      std::copy_n(other.plane(index) + from.begin, from.size(), plane(index) + x);
  }

  static constexpr int kPlanes = 7;
  [[nodiscard]] const uint8_t* plane(int index) const {
    return &bytes_[index * (bytes_.size() / kPlanes) + kMargin];
  }
  uint8_t* plane(int index) { return &bytes_[index * (bytes_.size() / kPlanes) + kMargin]; }
  [[nodiscard]] static constexpr size_t bytes_for(int width) {
    return static_cast<size_t>(width + 2 * kMargin) * kPlanes;
  }

 private:
  Bytes bytes_;
};
using RowPixels = Pixels<std::vector<uint8_t>>;
using TilePixels = Pixels<std::array<uint8_t, RowPixels::bytes_for(kTileWidth)>>;

/// Calls `visit` with the number of each pixel in the set.
template <typename Visit>
void for_each_pixel(uint32_t pixels, const Visit& visit) {
  for (; pixels != 0; pixels &= pixels - 1) visit(std::countr_zero(pixels));
}

/// What the samples leave open about the pixels of a tile that were given colours of the palette.
struct Doubts {
  /// Pixels that were given one colour, and may have another.
  struct Rivalry {
    uint8_t given = 0;
    uint8_t rival = 0;
    /// How many of them are expected to.
    float pixels = 0;
  };

  /// The pixels that may have another colour, and those for which that is likely enough to make them vague,
  /// or shaky.
  uint32_t unsure = 0;
  uint32_t vague = 0;
  uint32_t shaky = 0;
  /// How many are expected to be wrong in the view that the tile was first seen in.
  float misshapen = 0;
  /// Those that a sample contradicts, and the view in which that is worst.
  uint32_t contested = 0;
  uint8_t contesting_view = 0;
  /// The largest first. Those that are not in use have no pixels.
  std::array<Rivalry, 4> rivalries{};
};

/// What the estimator has found out about a tile's open pixels.
struct Verdict {
  /// Their colours are not yet known even roughly.
  uint32_t vague = 0;
  /// The views so far could have told their colours, but the samples fell too near to their edges.
  uint32_t shaky = 0;
  /// Nothing more is worth asking about them.
  uint32_t finished = 0;
};

constexpr uint8_t kAllIsNews = 0xff;

/// How far the pixels of one tile are measured.
struct Tile {
  /// The pixels that are being measured. The others are *sure*.
  uint32_t open = 0;
  /// Those of them that probably still have their old colours, and those for which a sample that says
  /// otherwise is a sign of a change.
  uint32_t kept = 0;
  uint32_t trusted = 0;
  Doubts doubts;
  Verdict verdict;
  /// A bit for each channel that has new evidence since the tile was last decoded. All bits are set if its
  /// old evidence means something else now.
  uint8_t news = 0;
  /// It is open only because a pixel or two kept conflicting.
  bool is_rechecked = false;
  /// It and the two pixels on either side have the same levels.
  bool is_even = true;
  /// Its changes in quick succession, and by how many they outnumber the looks that agreed with it.
  uint8_t changes = 0;
  uint8_t unrest = 0;
  /// How often its free pixels were measured again for good measure, since it last changed.
  uint8_t second_measures = 0;
  Instant changed_at = Instant(-1h);
};

/// One row of one capture in one view. These are the evidence, and are kept until their pixels are sure.
struct Trace {
  struct Part {
    SamplePairs pairs;
    /// The open pixels that have not changed since.
    uint32_t valid = 0;
  };

  [[nodiscard]] Range tiles() const { return {first_tile, first_tile + static_cast<int>(parts.size())}; }
  [[nodiscard]] uint32_t valid_in(int tile) const {
    return tiles().contains(tile) ? parts[tile - first_tile].valid : 0;
  }

  int view = 0;
  std::shared_ptr<const Aim> aim;
  Range starts = kAnyStart;
  Instant time;
  int first_tile = 0;
  std::vector<Part> parts;
};

/// What a row would gain from one more capture in each view.
struct Wants {
  struct Want {
    /// In pixels that it is expected to mend.
    float gain = 0;
    uint8_t first_tile = 0;
    uint8_t end_tile = 0;

    [[nodiscard]] Range tiles() const { return {first_tile, end_tile}; }
  };

  ByView<Want> views{};
  /// Its shapes are still too rough to be read.
  bool lacks_shapes = false;
  /// Its vague pixels that fit no colour of the palette.
  int strays = 0;
};

/// The content of one row, which a scroll can move as a whole. Only the canvas changes it.
struct Row {
  explicit Row(int width);

  /// The pixels of a tile for which a sample in this view can be foretold, and so can tell of a change.
  [[nodiscard]] uint32_t testable(int tile, std::optional<int> view) const;
  /// The open pixels of a tile that have a sample in this view.
  [[nodiscard]] uint32_t seen(int tile, int view, int without_newest = 0) const;
  /// Those whose two samples were both lit in the latest trace of this view and are both dark now, or the
  /// other way round.
  [[nodiscard]] uint32_t turned(int tile, int view, SamplePairs now) const;
  [[nodiscard]] bool is_known(int x) const {
    return (tiles[x / kTileWidth].verdict.vague >> x % kTileWidth & 1) == 0;
  }
  [[nodiscard]] bool is_shaky(int x) const {
    return (tiles[x / kTileWidth].verdict.shaky >> x % kTileWidth & 1) != 0;
  }
  /// The pixels at the ends of a tile whose neighbours in the next tiles are shaky.
  [[nodiscard]] uint32_t beside_shaky_tiles(int tile) const;
  /// It has as many traces as a probe gives it.
  [[nodiscard]] bool is_probed() const { return traces.size() >= 3 * tuning::kProbeLevels.size(); }
  /// Its tiles that are not even.
  [[nodiscard]] int texture() const;

  RowPixels pixels;
  std::vector<Tile> tiles;
  /// The oldest first.
  std::vector<Trace> traces;
  Wants wants;
  /// Traces that have come since it was last estimated.
  int new_traces = 0;
  /// When a look last agreed with it. Later traces may be of a row that a scroll had put in its place.
  Instant agreed_at;
  /// Of the palette that its levels come from.
  uint64_t palette_version = 0;

  // These follow from the tiles.
  int open_tiles = 0;
  /// Those that keep changing, as under a blinking cursor, or that are only rechecked.
  int restless_tiles = 0;
  bool is_vague = false;
  bool is_rechecked = false;
  bool is_shaky_anywhere = false;
  /// When the one of its open tiles that has been still for longest last changed.
  Instant still_since;
};

}  // namespace vgac
