#include "libvgac/picture/model/start_fit.hpp"

namespace vgac {

Range fit_start(const Sampler& sampler, const Trace& line, Samples samples, const Row& row) {
  std::array<float, kStarts> surprises{};
  surprises.front() = surprises.back() = kUsualSurprise;
  const auto within = [&](Range starts, float surprise) {
    const float least = *std::min_element(&surprises[starts.begin], surprises.data() + starts.end);
    while (surprises[starts.begin] > least + surprise) ++starts.begin;
    while (surprises[starts.end - 1] > least + surprise) --starts.end;
    return starts;
  };
  Range possible{0, kStarts};
  for (int tile = line.first_tile; tile < line.tiles().end && possible.size() > 2; ++tile) {
    const Trace::Part& part = line.parts[tile - line.first_tile];
    if (part.valid == 0 || row.tiles[tile].is_even) continue;
    const Belief belief = row.pixels.belief(tile * kTileWidth);
    samples.counted = part.valid;
    std::array<float, kStarts> here{};
    for (int start = possible.begin; start < possible.end; ++start) {
      for (const Sampler::Slot slot : {Sampler::Slot::kNearer, Sampler::Slot::kFarther}) {
        if (slot == Sampler::Slot::kFarther && !sampler.has_spare_samples()) continue;
        sampler.sampling(*line.aim, {start, start + 1}, slot).apply(tile, part.pairs, samples);
        here[start] += chance_kernels().misfit(samples, belief, belief, nullptr).surprise;
      }
    }
    // A tile may have changed, so no single one decides.
    const float least = *std::min_element(&here[possible.begin], here.data() + possible.end);
    for (int start = possible.begin; start < possible.end; ++start)
      surprises[start] += std::min(here[start] - least, kMostSurprise);
    possible = within(possible, kMostSurprise + kSurpriseOfAConflict);
  }
  const Range likely = within(possible, kSurpriseOfAConflict);
  // The mixes allow for jitter anyway.
  return likely.size() > kAnyStart.size() ? kAnyStart : likely;
}

}  // namespace vgac
