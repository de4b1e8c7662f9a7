// On a still screen a few samples have some excess, and far more do after a change, in several rows together.
// So down each column of tiles we add up the excess, less what noise explains, and never let the sum fall
// below zero (Page's cumulative sum test). Its peak is the odds for a change.
#include "libvgac/picture/detect/change_test.hpp"

#include "libvgac/picture/model/start_fit.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {

bool ChangeTest::is_plainly_as_shown(const Row& row, int tile, SamplePairs pairs) const {
  return row.tiles[tile].is_even && pairs.are_alike() &&
         (flat_margin(samples_, row.pixels.shade(tile * kTileWidth)) > 0) == (pairs.before != 0);
}

void ChangeTest::examine_row(const Sighting& sighting, int y, const Canvas& canvas) {
  const Row& row = canvas.row(y);
  const Range tiles = findings_.tiles;
  uint32_t any = 0;
  for (int tile = tiles.begin; tile < tiles.end; ++tile) {
    const SamplePairs pairs = sighting.tile(y, tile);
    any |=
        (line_.parts[tile - tiles.begin] = {pairs, is_plainly_as_shown(row, tile, pairs)
                                                       ? 0
                                                       : row.testable(tile, view_) & canvas.pixels_of(tile)})
            .valid;
  }
  if (any == 0) return;
  Findings::Row& found = findings_.by_row[y - findings_.rows.begin];
  // In a slow mode nearly all samples are clear of the edges, wherever the line starts.
  // In a fast one the fit costs more than the test, so rows may take turns at it.
  const bool is_routine = !is_thorough_ && sighting.job().work == Work::kPatrol && row.open_tiles == 0;
  if (sampler_.is_fast() && (!is_routine || (y + sightings_) % tuning::kRowsToAFit == 0))
    found.starts = fit_start(sampler_, line_, samples_, row);
  const Sampling& sampling = sampler_.sampling(*line_.aim, found.starts);
  for (int tile = tiles.begin; tile < tiles.end; ++tile) {
    const Trace::Part& part = line_.parts[tile - tiles.begin];
    if (part.valid == 0) continue;
    sampling.apply(tile, part.pairs, samples_);
    samples_.counted = part.valid;
    const Belief belief = row.pixels.belief(tile * kTileWidth);
    const Misfit misfit = chance_kernels().misfit(samples_, belief, belief, nullptr);
    // Where the estimate rests on few samples, a conflict or two mostly show that it is still rough.
    const bool is_rough =
        (misfit.conflicts & ~(row.tiles[tile].verdict.vague & ~row.tiles[tile].trusted)) == 0;
    const float allowed =
        !is_rough || misfit.conflicts == 0 || row.traces.size() > tuning::kTracesOfASketch / 2 ? 0
        : sampler_.is_fast()                                                                   ? kMostSurprise
                             : kUsualSurprise;
    // A line that starts unusually late or early spoils single samples beside many edges at once. They have
    // one cause, so they count as one.
    const bool are_single = (misfit.conflicts & misfit.conflicts >> 1) == 0;
    const float excess = are_single ? std::min(misfit.excess, kMostSurprise) : misfit.excess;
    Findings::Tile& here = findings_.by_tile[findings_.index_of(y, tile)] = {
        misfit.conflicts, misfit.misses, std::max(0.0F, excess - allowed)};
    found.has_misses |= misfit.misses != 0;
    for_each_pixel(misfit.misses, [&](int x) {
      const uint8_t* colours = row.pixels.colours() + static_cast<long>(tile) * kTileWidth + x;
      findings_.flat_misses += *colours != kFree && colours[-1] == *colours && colours[1] == *colours ? 1 : 0;
    });
    if (misfit.excess > tuning::kExcessOfATile && !is_a_look_) {
      Samples noisier = samples_;
      for (Samples::Comparator& comparator : noisier.comparators) comparator.noise += tuning::kOneColour;
      here.is_slight = chance_kernels().misfit(noisier, belief, belief, nullptr).excess < misfit.excess / 4;
    }
    if (misfit.conflicts != 0) found.conflicts += std::popcount(misfit.conflicts);
  }
}

void ChangeTest::compare_with_the_last_look(const Sighting& sighting, int y, const Row& row) {
  for (int tile = findings_.tiles.begin; tile < findings_.tiles.end; ++tile) {
    if (row.tiles[tile].open == 0 || row.tiles[tile].unrest >= tuning::kMostUnrest) continue;
    Findings::Tile& found = findings_.by_tile[findings_.index_of(y, tile)];
    const uint32_t turned = row.turned(tile, view_.value(), sighting.tile(y, tile)) & ~found.conflicts;
    found.conflicts |= turned;
    found.excess += kSurpriseOfAConflict * static_cast<float>(std::popcount(turned));
    findings_.by_row[y - findings_.rows.begin].conflicts += std::popcount(turned);
  }
}

void ChangeTest::add_up_column(int tile, const Canvas& canvas, float limit) {
  for (int y = findings_.rows.begin; y < findings_.rows.end; ++y) {
    if (findings_.at(y, tile).excess <= tuning::kExcessOfATile) continue;
    float sum = 0;
    float peak = 0;
    uint32_t pixels = 0;
    bool is_slight = true;
    Range rows;
    do {
      const Findings::Tile& found = findings_.at(y, tile);
      // The sum must fall to zero soon below a change, however plain that was.
      sum += found.excess - tuning::kExcessOfATile;
      peak = std::max(peak, sum);
      sum = std::min(sum, tuning::kOddsOfAChange / 2 + found.excess);
      pixels |= found.conflicts;
      if (found.excess <= tuning::kExcessOfATile) continue;
      rows.include(y);
      is_slight &= found.is_slight;
    } while (sum > 0 && ++y < findings_.rows.end);
    const bool has_changed = peak > limit && !is_slight;
    for (int row = rows.begin; row < rows.end; ++row) {
      Findings::Tile& found = findings_.by_tile[findings_.index_of(row, tile)];
      found.odds = peak;
      found.has_changed = has_changed && found.excess > tuning::kExcessOfATile;
      findings_.by_row[row - findings_.rows.begin].changed_tiles += found.has_changed ? 1 : 0;
    }
    if (!has_changed) continue;
    if (pixels == 0) pixels = canvas.pixels_of(tile);
    findings_.changed_rows = findings_.changed_rows.joined(rows);
    findings_.changed_columns =
        findings_.changed_columns.joined({tile * kTileWidth + std::countr_zero(pixels),
                                          tile * kTileWidth + static_cast<int>(std::bit_width(pixels))});
  }
}

const Findings& ChangeTest::examine(const Sighting& sighting, const Canvas& canvas, bool is_a_look,
                                    float limit) {
  const Job& job = sighting.job();
  samples_ = views_.samples_in(sighting.view());
  is_a_look_ = is_a_look;
  ++sightings_;
  // Other thresholds may lie right at a level that has yet to be found, and would then seem to show a change
  // at each capture. So they test only pixels that are known.
  const bool is_clear_of_levels = is_a_look || job.work == Work::kPatrol;
  view_ = is_clear_of_levels ? views_.number_of(sighting.view()) : std::nullopt;
  line_.aim = job.aim;
  line_.first_tile = job.tiles.begin;
  line_.parts.resize(job.tiles.size());
  findings_.rows = job.rows;
  findings_.tiles = job.tiles;
  findings_.changed_rows = findings_.changed_columns = {};
  findings_.by_row.assign(job.rows.size(), {});
  findings_.by_tile.assign(static_cast<size_t>(job.rows.size()) * job.tiles.size(), {});
  findings_.flat_misses = 0;
  // If another view sees a change first, the estimate of an open pixel bends to fit both moments. So looks at
  // text on black are also compared with each other. In other views, and at the lowest thresholds, a level
  // may lie at the threshold. In the fastest modes a stroke may fall between two samples.
  const bool compares_looks = is_a_look && view_ > views_.plain() && views_.is_plain(sighting.view()) &&
                              !canvas.palette().is_of_a_picture() && sampler_.hits_each_stroke();
  for (int y = job.rows.begin; y < job.rows.end; ++y) {
    examine_row(sighting, y, canvas);
    if (compares_looks && canvas.row(y).open_tiles > 0)
      compare_with_the_last_look(sighting, y, canvas.row(y));
  }
  for (int tile = job.tiles.begin; tile < job.tiles.end; ++tile) add_up_column(tile, canvas, limit);
  return findings_;
}

float ChangeTest::excess_against(const Sighting& sighting, int y, const Row& row, float enough) const {
  const Sampling& sampling = sampler_.sampling(*line_.aim, kAnyStart);
  Samples samples = samples_;
  float excess = 0;
  int untested_edges = 0;
  for (int tile = findings_.tiles.begin; tile < findings_.tiles.end && excess < enough; ++tile) {
    const Tile& known = row.tiles[tile];
    if ((known.open & ~known.kept & (known.is_rechecked ? 0 : kWholeTile) &
         ~(view_ ? row.seen(tile, *view_) : 0)) != 0)
      return enough;
    if (known.verdict.vague != 0 &&
        (row.pixels.having(kFree, tile * kTileWidth) & known.verdict.vague & ~known.kept) != 0)
      return enough;
    const SamplePairs pairs = sighting.tile(y, tile);
    if (is_plainly_as_shown(row, tile, pairs)) continue;
    const uint32_t shaky = known.is_rechecked ? 0 : known.verdict.shaky & ~known.kept;
    samples.counted =
        ~(shaky | shaky << 1 | shaky >> 1 | row.beside_shaky_tiles(tile)) & sampling.on_screen(tile);
    const uint32_t edges = pairs.edges();
    if (edges != 0)
      untested_edges += std::popcount(edges & ~samples.counted) - 2 * std::popcount(edges & samples.counted);
    if (samples.counted == 0) continue;
    sampling.apply(tile, pairs, samples);
    const Belief belief = row.pixels.belief(tile * kTileWidth);
    excess += chance_kernels().misfit(samples, belief, belief, nullptr).excess;
  }
  return untested_edges > 0 ? enough : std::min(excess, enough);
}

}  // namespace vgac
