#include "libvgac/capture/sweep_reader.hpp"

#include <bit>
#include <cmath>

#include "libvgac/signal/likeliest_level.hpp"

namespace vgac {
namespace {

/// A reading that moves this far is another colour, and not a better measure of the same.
constexpr int kAnotherColour = 50;

/// Before a whole round, a reading is good only to half the widest gap between its thresholds. By the number
/// of sweeps.
constexpr std::array<int, Thresholds::kSweepsInARound> kHalfGaps = {128, 42, 32, 20, 20, 13, 13};

/// The mean of the pixels around `x` that are within `step` of it. A level right at a threshold gets that
/// vote in every other pixel, and would be speckled until more sweeps are in.
float mean_of_like(const VoteBox::Pixels& pixels, int x, float step) {
  const Range nearby = Range{x, x + 1}.grown(kTileWidth / 3).within({0, kTileWidth});
  float sum = 0;
  float count = 0;
  for (int other = nearby.begin; other < nearby.end; ++other) {
    const float weight = std::abs(pixels[other] - pixels[x]) <= step ? 1 : 0;
    sum += weight * pixels[other];
    count += weight;
  }
  return sum / count;
}

/// Only after these counts do the sweeps' thresholds lie evenly enough for a fair mean.
bool is_even_count(int sweeps) {
  const int in_round = sweeps % Thresholds::kSweepsInARound;
  return in_round == 0 || (sweeps < Thresholds::kSweepsInARound ? in_round % 2 == 1 : in_round == 3);
}

}  // namespace

int SweepReader::sweeps_wanted() const {
  if (!layout_.needs_votes()) return thresholds_.count() == 1 ? 1 : Thresholds::kSweepsInARound;
  // With pixels of three ticks, one tick is always well inside.
  const int sweeps = layout_.pitch() > 2.4 ? 7 : layout_.pitch() > 1.7 ? 10 : 14;
  return backlog_ < 0.15 ? 2 * sweeps : sweeps;
}

void SweepReader::follow_one_capture(CanvasRow& row, int tile, const uint8_t* seen, int threshold) const {
  // A pixel that is on the wrong side of this threshold gets the likeliest text level on the right side.
  const bool is_only_one = thresholds_.count() == 1;
  const int boundary = is_only_one ? 127 : kTextLevels[threshold] + kTextLevels[1] / 2;
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t if_lit = colours_.reading_of(channel, kTextLevels[std::max(threshold + 1, 2)]);
    const uint8_t if_dark = colours_.nearest(channel, kTextLevels[threshold]);
    uint8_t* readings = row.readings(channel) + static_cast<long>(tile) * kTileWidth;
    for (int x = 0; x < kTileWidth; ++x) {
      const bool lit = (seen[x] & kChannelBits[channel]) != 0;
      if ((row.tiles[tile].open >> x & 1) != 0 && lit != (readings[x] > boundary))
        readings[x] = lit ? if_lit : if_dark;
    }
  }
}

int SweepReader::read_votes(CanvasRow& row, int index) {
  const Tile& tile = row.tiles[index];
  const int sweeps = tile.sweeps;
  const uint32_t pixels = sweeps == 1 ? tile.open : tile.open & ~tile.spoilt;
  const int half_gap = sweeps < Thresholds::kSweepsInARound ? kHalfGaps[sweeps] : 0;
  const double edge_share =
      layout_.needs_votes() ? 0.33 : std::clamp((front_end_.edge_ns - 2.6) / 15, 0.02, 0.25);
  // Noise and ringing move a flat level's pixels by less than this.
  const double least_shade = std::max<double>(kHalfGaps[5], 6 * front_end_.worst_noise());
  const float worth = 255.0F / static_cast<float>(thresholds_.count() * sweeps);
  // Jitter makes a vote beside an edge partly random, and the more so the shorter the pixels are.
  const auto scatter =
      static_cast<float>((layout_.needs_votes() ? 14 : 4) / layout_.pitch() / layout_.pitch() / sweeps);
  // On a screen of few levels, the first sweep of a changed tile replaces its old readings outright. Keeping
  // those that roughly agree would leave a faint ghost of the old content.
  const bool forgets = sweeps == 1 && tile.basis <= Basis::kLooks && colours_.has_few_levels();
  // In other cases an old reading stays if the new one is this close to it. The new one has an error of its
  // own, and a pixel that is measured again on mere suspicion was probably right.
  const int agrees_within = forgets       ? 0
                            : sweeps == 1 ? half_gap + 7
                                          : std::max(half_gap, tile.mends > 0 ? kHalfGaps[2] : 0);
  // A pixel that got no votes, or all of them, is beyond the thresholds however they are shifted.
  const auto unshifted = [&, shift = static_cast<float>(Thresholds::mean_shift(sweeps))](float mean) {
    return static_cast<uint8_t>(
        std::clamp(mean + shift * std::min(1.0F, (255 - mean) / worth) + 0.5F, 0.0F, 255.0F));
  };
  int farthest = 0;
  for (int channel = 0; channel < 3; ++channel) {
    const VoteBox::Pixels& weighed = votes_.weigh(row, index, channel, worth, sweeps * thresholds_.count());
    std::array<uint8_t, kTileWidth + 2> values{};
    std::array<uint8_t, kTileWidth> levels{};
    uint8_t* readings = row.readings(channel) + static_cast<long>(index) * kTileWidth;
    for (int x = 0; x < kTileWidth; ++x) {
      const float value = sweeps > 1 && half_gap > 0 && !layout_.needs_votes()
                              ? mean_of_like(weighed, x, 1.1F * worth)
                              : weighed[x];
      values[x + 1] = unshifted(value);
      levels[x] = colours_.nearest(channel, values[x + 1]);
    }
    // Flat pixels that are at no flat level, as in a gradient. The heights of their edges are unknown.
    int stray_pixels = 0;
    // The same with those beside a low edge, as in a dither.
    int shaded_pixels = 0;
    values.front() = readings[-1];
    values.back() = readings[kTileWidth];
    for (int x = 0; x < kTileWidth; ++x) {
      const int value = values[x + 1];
      const int edge = std::max(std::abs(value - values[x]), std::abs(value - values[x + 2]));
      // In a picture of many levels, some flat level is always near by chance, so being near one proves
      // nothing there.
      const bool is_flat_level =
          half_gap > 0 && colours_.has_few_levels() &&
          std::abs(value - levels[x]) <= std::min(half_gap, kHalfGaps[3]) + edge * edge_share;
      int best = is_flat_level ? levels[x]
                 : sweeps == 1 ? kTextLevels[(value + half_gap) / kTextLevels[1]]
                               : value;
      stray_pixels += edge < kHalfGaps[3] && std::abs(value - levels[x]) > kHalfGaps[5] ? 1 : 0;
      shaded_pixels +=
          edge < kTextLevels[1] - kHalfGaps[3] && std::abs(value - levels[x]) > least_shade ? 1 : 0;
      if (edge > kAnotherColour && (layout_.needs_votes() || (half_gap > 0 && colours_.has_few_levels()))) {
        // However many votes there are, the equaliser leaves about this share of an edge.
        constexpr double kLeftOver = 0.05;
        const auto height = static_cast<float>(edge);
        const float doubt = std::sqrt(scatter * height + static_cast<float>(std::pow(kLeftOver * height, 2)));
        const uint8_t likeliest = likeliest_level(
            levels, x, value, doubt, tile.basis == Basis::kLooks ? std::optional(readings[x]) : std::nullopt);
        if (likeliest != levels[x] && static_cast<float>(std::abs(value - likeliest) - half_gap) < 3 * doubt)
          best = likeliest;
      }
      // What an earlier and finer measurement gave stays, if this one agrees with it.
      if ((pixels >> x & 1) == 0 || std::abs(best - readings[x]) <= agrees_within) continue;
      if (sweeps > 1 && !layout_.needs_votes() && std::abs(unshifted(weighed[x]) - readings[x]) < half_gap)
        continue;
      farthest = std::max(farthest, std::abs(best - readings[x]));
      readings[x] = static_cast<uint8_t>(best);
    }
    if (sweeps >= 3 && half_gap > 0)
      shaded_share_ = std::lerp(shaded_share_, static_cast<double>(shaded_pixels) / kTileWidth, 0.0003);
    if (tile.spoilt == 0 && tile.restarts == 0 && thresholds_.count() > 1 && layout_.shows_edges() &&
        stray_pixels < 2)
      votes_.trace_edges(index, channel, levels, static_cast<float>(std::min(sweeps, 4)) / 4, edge_meter_);
  }
  row.count_texture(index);
  return farthest;
}

void SweepReader::end_sweep(CanvasRow& row, int y, int index, Instant now) {
  Tile& tile = row.tiles[index];
  tile.captures = 0;
  ++tile.sweeps;
  // The second sweep has the lowest threshold, so a tile that is still dark has nothing more to show.
  const bool is_done = (tile.sweeps >= sweeps_wanted() && is_even_count(tile.sweeps)) ||
                       (tile.sweeps == 3 && votes_.is_all_dark(row, index));
  // Each early sweep improves the picture a lot, so its result is shown at once. A tile that is being
  // measured again on suspicion waits for all its sweeps, since its old readings rest on many votes.
  const bool is_outvoted = (layout_.needs_votes() || !colours_.has_few_levels()) && tile.mends > 0;
  const bool may_speak =
      is_done || (!is_outvoted && (tile.sweeps < Thresholds::kSweepsInARound || is_even_count(tile.sweeps)));
  if (may_speak) {
    const int farthest = read_votes(row, index);
    const bool has_moved = farthest > kAnotherColour;
    if (tile.sweeps > 1)
      moves_in_refinement_ = std::lerp(moves_in_refinement_, farthest > kHalfGaps[3] ? 1.0 : 0.0, 0.003);
    if (has_moved && tile.mends > 0) canvas_.place(y).changed_at = now;
    if (has_moved && !layout_.needs_votes()) tile.mends = 0;
    tile.basis = Basis::kSweep;
    ++canvas_.place(y).version;
    rounds_done_ +=
        (is_done || tile.sweeps >= Thresholds::kSweepsInARound) && (tile.mends == 0 || farthest > 0) ? 1 : 0;
  }
  if (!is_done && (tile.open & ~tile.spoilt) != 0) return;
  tile.open = tile.spoilt;
  opener_.restart(row, index);
  if (tile.open != 0) return;
  tile.basis = Basis::kFinished;
  tile.hides_from_looks = false;
}

void SweepReader::take(const Sighting& sighting, Instant now) {
  const Job& job = sighting.job();
  const int captures = layout_.phases() * thresholds_.count();
  for (int y = job.rows.begin; y < job.rows.end; ++y) {
    // A row that waits for a look may have other content by now.
    if ((canvas_.row(y).wants.sweeps[job.sweep].missing >> job.capture & 1) == 0 ||
        canvas_.place(y).wants_look)
      continue;
    CanvasRow& row = canvas_.edit(y);
    for (int index = job.tiles.begin; index < job.tiles.end; ++index) {
      Tile& tile = row.tiles[index];
      if (tile.open == 0 || tile.looks_left > 0 || tile.sweeps != job.sweep ||
          (tile.captures >> job.capture & 1) != 0)
        continue;
      votes_.add(row, index, sighting, y, job.capture % layout_.phases());
      row.last_vote_at = now;
      tile.captures |= 1 << job.capture;
      if (tile.basis == Basis::kNothing && job.sweep == 0) {
        follow_one_capture(row, index, sighting.tile(y, index), job.capture / layout_.phases());
        ++canvas_.place(y).version;
      }
      if (std::popcount(tile.captures) == captures) end_sweep(row, y, index, now);
    }
    opener_.review(y);
  }
}

}  // namespace vgac
