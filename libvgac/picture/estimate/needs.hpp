#pragma once

#include "libvgac/picture/estimate/tile_decoder.hpp"

namespace vgac {

/// Works out what is still to be asked about the open tiles of one row, and in which views.
class Needs {
 public:
  /// What it is given must outlive it.
  Needs(const Views& views, const Contrasts& contrasts, bool is_fast)
      : views_(views), contrasts_(contrasts), is_fast_(is_fast) {}

  Verdict add(int tile, const TileEvidence& evidence, const TileEstimate& estimate);
  /// For all tiles that were added since the last call.
  Wants sum_up();

 private:
  /// Whether some pixels have the colour that they were given, or else the rival, or else any colour beyond
  /// one of its limits.
  struct Question {
    uint8_t colour = 0;
    uint8_t rival = kFree;
    Limits limit = 0;
    float gain = 0;
    Range tiles;
    /// Only a view that is far from the colour's level can answer it.
    bool needs_a_firm_view = false;
  };

  void ask(const Question& question);
  void want(int view, float gain, Range tiles);
  /// Each returns the pixels that still need something, and adds those that are vague to the verdict.
  uint32_t ask_for_limits(int tile, const TileEvidence& evidence, const TileEstimate& estimate,
                          Verdict& verdict);
  uint32_t ask_about_rivals(int tile, const TileEvidence& evidence, const TileEstimate& estimate,
                            Verdict& verdict);
  /// One sample that contradicts the rest may be noise, or the only sign of another colour.
  uint32_t ask_again(int tile, const TileEvidence& evidence, const Doubts& doubts, Verdict& verdict);
  [[nodiscard]] int most_tries() const { return is_fast_ ? 3 : 2; }
  uint32_t ask_for_levels(int tile, const TileEvidence& evidence, const TileEstimate& estimate,
                          Verdict& verdict);

  const Views& views_;
  const Contrasts& contrasts_;
  bool is_fast_;
  std::vector<Question> questions_;
  Wants wants_;
};

}  // namespace vgac
