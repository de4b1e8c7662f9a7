#pragma once

#include "libvgac/picture/model/contrasts.hpp"
#include "libvgac/picture/model/row.hpp"

namespace vgac {

/// All that bears on the open pixels of one tile.
struct TileEvidence {
  struct Witness {
    int view = 0;
    Samples samples;
    /// All its samples in and around the tile say the same.
    bool is_uniform = false;
  };

  /// The oldest first.
  std::vector<Witness> witnesses;
  /// Where a line's start is not known, the farther sample of each pair has a say too.
  std::vector<Samples> second_opinions;
  /// The pixels for which any witness counts.
  uint32_t measured = 0;
  Tile tile;
  /// As they were last estimated.
  TilePixels pixels;
  /// How many of the tile's pixels each colour would be expected to have, from all but the tile itself.
  ByColour<float> expected{};
};

struct TileEstimate {
  TilePixels pixels;
  Doubts doubts;
  /// The measured pixels that have no colour of the palette.
  uint32_t free = 0;
  /// Those whose samples no colour at all explains, so that they must have changed between them.
  uint32_t contradicted = 0;
};

/// Works out a tile's pixels from its evidence. It reuses its memory from tile to tile.
class TileDecoder {
 public:
  /// What it is given must outlive it.
  TileDecoder(const Palette& palette, const Contrasts& contrasts, const Sampler& sampler)
      : palette_(palette), contrasts_(contrasts), sampler_(sampler), is_fast_(sampler.is_fast()) {}

  /// The result is valid until the next call.
  const TileEstimate& decode(const TileEvidence& evidence);
  [[nodiscard]] const TileEstimate& estimate() const { return estimate_; }

 private:
  void choose_candidates(const TileEvidence& evidence, bool is_even);
  void drop_hopeless_candidates(uint32_t pixels);
  void guess_neighbours(const TileEvidence& evidence);
  /// Fills `chances_` with the likelihood of each shade at each pixel, with 1 for the likeliest.
  void weigh(const TileEvidence& evidence, std::span<const Shade> shades, int channel);
  /// Turns those into the chances of the candidates.
  void add_prior(const TileEvidence& evidence);
  /// Takes the mean and the spread that the chances give for the belief of these pixels.
  void believe(std::span<const Shade> shades, int channel, uint32_t pixels);
  void choose_colours(const TileEvidence& evidence);
  void find_rivals(const TileEvidence& evidence);
  /// For the estimate's pixels. Returns the sum.
  float find_excesses(const TileEvidence& evidence, const TilePixels& pixels, Lanes& excesses,
                      size_t newest = SIZE_MAX);
  void weigh_levels(const TileEvidence& evidence, int channel, uint32_t kept, Range levels);
  [[nodiscard]] uint32_t contradicted_pixels(const TileEvidence& evidence) const;
  void refine_levels(const TileEvidence& evidence);
  void decode_colours(const TileEvidence& evidence);
  [[nodiscard]] uint32_t graded_pixels(const TileEvidence& evidence) const;
  void free_strays(const TileEvidence& evidence);

  const Palette& palette_;
  const Contrasts& contrasts_;
  const Sampler& sampler_;
  bool is_fast_;
  std::vector<uint8_t> candidates_;
  std::vector<Shade> shades_;
  std::vector<Lanes> chances_;
  /// What each pixel's neighbours are taken to be.
  TilePixels belief_;
  TileEstimate estimate_;
};

}  // namespace vgac
