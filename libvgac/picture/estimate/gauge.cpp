#include "libvgac/picture/estimate/gauge.hpp"

#include <cmath>
#include <ranges>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// The margin at which this share of the samples is lit, by Tukey's approximation.
float margin_for_share(float share) { return 4.91F * (std::pow(share, 0.14F) - std::pow(1 - share, 0.14F)); }

/// `is_last` if no other threshold lies on the side to which most samples point.
Palette::Bounds bounds_from(const LitShare& count, float threshold, float noise, bool is_last) {
  const auto all = static_cast<float>(count.all);
  const float share = (static_cast<float>(count.lit) + 0.5F) / (all + 1);
  const int fewer = std::min(count.lit, count.all - count.lit);
  // Noise scatters the fewer samples among the others. Pixels of another colour would lie together.
  const bool is_noise = fewer >= 2 && 4 * count.flips >= fewer &&
                        (is_last || static_cast<float>(fewer) > tuning::kShareOfStrays * all);
  if (is_noise) {
    const float level = threshold + noise * margin_for_share(share);
    const float error = 1 + 2 * noise / std::sqrt(static_cast<float>(fewer));
    return {level - error, level + error};
  }
  // The board may have less noise than we allow for, so elsewhere the samples prove no more than the side.
  const float clear = is_last ? noise * (std::abs(margin_for_share(1 / (all + 1))) - 1) : 0;
  return share > 0.5 ? Palette::Bounds{threshold + clear, 255} : Palette::Bounds{0, threshold - clear};
}

Range columns_of(Range tiles) { return {tiles.begin * kTileWidth, tiles.end * kTileWidth}; }

bool bit_at(const Sighting& sighting, int y, int x, uint32_t SamplePairs::* slot) {
  return (sighting.tile(y, x / kTileWidth).*slot >> x % kTileWidth & 1) != 0;
}

}  // namespace

int Gauge::widest_channel(int colour) const {
  return std::ranges::max({0, 1, 2}, {},
                          [&](int channel) { return palette_.within_reach(colour, channel).width(); });
}

bool Gauge::is_narrow(int colour) const {
  return palette_.within_reach(colour, widest_channel(colour)).width() <= 2 + 2 * views_.noise();
}

bool Gauge::is_in_a_gradient(int colour, const Census::Edges& edges) const {
  if (palette_.is_black(colour) || colour == palette_.usual(Palette::kWhite)) return false;
  // Ink and paper border on colours that are far from them, and the steps of a gradient on each other.
  int sharp_edges = 0;
  int soft_edges = 0;
  for (const auto& [colours, count] : edges) {
    if (colours.first != colour && colours.second != colour) continue;
    const uint8_t other = colours.first == colour ? colours.second : colours.first;
    if (distance_between(palette_.shade(colour), palette_.shade(other)) > tuning::kOneProbeStep) {
      sharp_edges += count;
    } else if (palette_.state(other) != Palette::State::kRough) {
      soft_edges += count;
    }
  }
  const bool is_of_text =
      sharp_edges > tuning::kPixelsOfAWord && census_.flat_pixels(colour) > tuning::kPixelsOfALetter;
  // Text on a picture has the picture for its paper.
  if (palette_.is_of_a_picture())
    return !is_of_text || tuning::kSurroundings * sharp_edges < census_.pixels(colour);
  // Among few colours, two that are near may well be one, which shows once both are gauged.
  const bool awaits_gauges = palette_.colours().size() < 2 * tuning::kMostGradedColours;
  if (awaits_gauges && palette_.state(colour) == Palette::State::kRough) return false;
  int others = 0;
  int their_pixels = 0;
  for (const uint8_t other : palette_.colours()) {
    const bool is_graded = palette_.state(other) == Palette::State::kGraded;
    const bool counts = is_graded || (census_.is_common(other) &&
                                      kTextRows * census_.pixels(other) > census_.pixels(colour) &&
                                      !(awaits_gauges && palette_.state(other) == Palette::State::kRough));
    if (other == colour || !counts ||
        distance_between(palette_.shade(colour), palette_.shade(other)) > tuning::kOneProbeStep)
      continue;
    ++others;
    their_pixels += census_.pixels(is_graded ? kFree : other);
  }
  // The soft edges of a font have many shades too, but far fewer pixels than its ink and its paper.
  const bool is_crowded = others >= 2 && 4 * their_pixels > census_.pixels(colour) && !is_of_text;
  // A photograph's colours are mixed like grain. And a few of its pixels in a row are alike only by chance,
  // which seldom gives a text colour.
  const bool is_grain = others >= 2 && soft_edges > std::max(sharp_edges, tuning::kPixelsOfAWord) &&
                        kTextRows * soft_edges > census_.pixels(colour);
  const Shade& shade = palette_.shade(colour);
  const bool is_an_accident =
      distance_between(shade, {nearest_text_colour(shade.levels)}) >= tuning::kNearlyRight &&
      4 * census_.pixels(kFree) > census_.all_pixels() && census_.flat_pixels(colour) < kTileWidth &&
      palette_.colours().size() > 2 * tuning::kMostGradedColours;
  return is_crowded || is_grain || is_an_accident;
}

bool Gauge::is_blur(int colour, bool is_all_measured) const {
  const int pixels = census_.pixels(colour);
  if (palette_.is_black(colour) || pixels == 0 || palette_.state(colour) != Palette::State::kGauged)
    return false;
  if (is_all_measured && pixels < tuning::kPixelsOfAWord &&
      census_.flat_pixels(colour) < tuning::kFewestFlatPixels)
    return true;
  return std::ranges::any_of(palette_.colours(), [&](uint8_t other) {
    return distance_between(palette_.shade(colour), palette_.shade(other)) < tuning::kAnotherColour &&
           census_.pixels(other) > 4 * pixels &&
           4.0 * census_.flat_pixels(colour) / pixels <
               1.0 * census_.flat_pixels(other) / census_.pixels(other) &&
           census_.flat_pixels(colour) * kTextRows < pixels;
  });
}

std::vector<uint8_t> Gauge::review(bool is_still) {
  std::vector<uint8_t> decided;
  const Census::Edges edges = census_.edges();
  for (const uint8_t colour : std::vector(palette_.colours())) {
    const Palette::State before = palette_.state(colour);
    if (palette_.successor_of(colour) != colour || census_.pixels(colour) == 0 ||
        before == Palette::State::kGraded)
      continue;
    const bool is_done = is_narrow(colour);
    if (is_done) tries_[colour] = 0;
    if (is_still && is_in_a_gradient(colour, edges)) {
      palette_.set_state(colour, Palette::State::kGraded);
    } else if (is_done || tries_[colour] >= tuning::kMostGauges || views_.rungs() == 1) {
      palette_.set_state(colour, Palette::State::kGauged);
    }
    if (palette_.state(colour) != before) decided.push_back(colour);
  }
  // On a noisy board a few blends of text colours pass for steps too, but they have next to no pixels.
  int steps = 0;
  int graded = census_.pixels(kFree);
  for (const uint8_t colour : palette_.colours()) {
    if (palette_.state(colour) != Palette::State::kGraded) continue;
    ++steps;
    graded += census_.pixels(colour);
  }
  palette_.set_of_a_picture(
      steps >= tuning::kMostGradedColours &&
      (palette_.is_of_a_picture() || graded > tuning::kShareOfAFew * census_.all_pixels()));
  return decided;
}

std::optional<Gauge::Request> Gauge::request_for(uint8_t colour, int channel) {
  Range& rows = spots_[colour];
  int pixels = 0;
  for (int y = rows.begin; y < rows.end; ++y)
    census_.for_each_flat_run(y,
                              [&](Range run, uint8_t found) { pixels += found == colour ? run.size() : 0; });
  if (pixels < tuning::kFewestFlatPixels) {
    const std::optional<int> y = census_.flattest_row(colour);
    if (!y) return std::nullopt;
    rows = Range{*y, *y + 1}.grown(2).within(canvas_.all_rows());
  }
  // Colours often share their levels, so one that another has is tried first.
  const Palette::Bounds bounds = palette_.within_reach(colour, channel);
  float level = bounds.middle();
  for (const uint8_t other : palette_.colours()) {
    const Palette::Bounds known = palette_.within_reach(other, channel);
    if (other != colour && known.width() <= tuning::kOneColour && known.low > bounds.low &&
        known.high < bounds.high)
      level = known.middle();
  }
  return Request{rows, canvas_.all_tiles(), views_.bias_for(channel, level)};
}

std::optional<Gauge::Request> Gauge::next_level(Range in_flight) {
  std::optional<uint8_t> best;
  // Each has its turn before any has a second, since a capture often serves several.
  const auto rank = [&](uint8_t colour) { return std::pair(tries_[colour], -census_.pixels(colour)); };
  for (const uint8_t colour : palette_.colours()) {
    const bool has_moved = palette_.state(colour) == Palette::State::kGauged && !is_narrow(colour) &&
                           tries_[colour] < tuning::kMostGauges && views_.rungs() > 1;
    const bool wants = (palette_.state(colour) == Palette::State::kRough || has_moved) &&
                       census_.pixels(colour) > 0 && (in_flight.empty() || spots_[colour] != in_flight);
    if (wants && (!best || rank(colour) < rank(*best))) best = colour;
  }
  if (!best) return std::nullopt;
  ++tries_[*best];
  return request_for(*best, widest_channel(*best));
}

std::optional<Gauge::Request> Gauge::next_routine(View look_view) {
  const int turn = turns_++;
  const uint8_t colour = palette_.colours()[turn / 2 % palette_.colours().size()];
  if (views_.rungs() == 1) return std::nullopt;
  if (turn % 2 == 1 && edge_meter_.fits() > 2 && census_.is_common(colour))
    return request_for(colour, turn % 3);
  // The first fit is for the phase, which the look view shows well enough of colours that are only guessed.
  const bool is_first = edge_meter_.fits() == 0;
  const int bias =
      is_first && turn % 4 != 3 ? look_view.step : views_.in_colour((1 + 3 * turn) % views_.rungs()).step;
  // The narrow window with most edges, out of a set that moves on.
  const int rows = tuning::kRowsOfAGauge;
  const int tiles = tuning::kTilesOfAGauge;
  std::optional<Request> best;
  int most = is_first ? tuning::kPixelsOfALetter : 0;
  for (int top = turn % 4 * rows / 4; top + rows <= canvas_.height(); top += rows) {
    for (int left = turn % tiles; left + tiles <= canvas_.all_tiles().end; left += tiles) {
      int texture = 0;
      for (int y = top; y < top + rows; ++y) {
        const auto has_edges = [&](const Tile& tile) {
          return !tile.is_even && (tile.verdict.vague == 0 || is_first);
        };
        texture += static_cast<int>(
            std::ranges::count_if(std::span(canvas_.row(y).tiles).subspan(left, tiles), has_edges));
      }
      if (texture > std::exchange(most, std::max(most, texture)))
        best = {{top, top + rows}, {left, left + tiles}, bias};
    }
  }
  phase_tries_ += best ? 1 : 0;
  return best;
}

ByColour<LitShare> Gauge::count_lit(const Sighting& sighting) const {
  ByColour<LitShare> counts{};
  const Job& job = sighting.job();
  for (int y = job.rows.begin; y < job.rows.end; ++y) {
    census_.for_each_flat_run(y, [&](Range run, uint8_t colour) {
      const Range tiles = canvas_.tiles_of(run).within(job.tiles);
      for (int tile = tiles.begin; tile < tiles.end; ++tile) {
        // Open pixels are not tested for a change, so they serve only until a colour has its levels.
        const uint32_t untested =
            palette_.state(colour) == Palette::State::kGauged ? canvas_.tile(y, tile).open : 0;
        const uint32_t pixels = canvas_.pixels_of(tile, run) & ~untested;
        const auto [before, after] = sighting.tile(y, tile);
        counts[colour].all += std::popcount(pixels);
        counts[colour].lit += std::popcount(pixels & after);
        counts[colour].flips += std::popcount(pixels & (before ^ after));
      }
    });
  }
  return counts;
}

void Gauge::measure_levels(const Sighting& sighting, int channel) {
  const ByColour<LitShare> counts = count_lit(sighting);
  const Job& job = sighting.job();
  const int bias = job.view.step;
  for (int colour = 0; colour < kMostColours; ++colour) {
    const LitShare& count = counts[colour];
    // Pixels elsewhere may turn out to have another colour that is only like this one, so each colour keeps
    // to the first rows that have shown enough of it.
    if (spots_[colour].empty() && count.all > tuning::kPixelsOfALetter && job.tiles == canvas_.all_tiles())
      spots_[colour] = job.rows;
    if (count.all < tuning::kFewestFlatPixels || spots_[colour] != job.rows) continue;
    const bool is_last = bias == views_.in_colour(2 * count.lit > count.all ? views_.rungs() - 1 : 0).step;
    palette_.narrow(colour, channel,
                    bounds_from(count, views_.threshold(channel, bias), views_.noise(), is_last));
  }
}

void Gauge::doubt_flickering_levels(const Sighting& sighting) {
  if (views_.rungs() == 1) return;
  const ByColour<LitShare> counts = count_lit(sighting);
  const Samples samples = views_.samples_in(sighting.view());
  for (const uint8_t colour : palette_.colours()) {
    const Shade shade = palette_.shade(colour);
    const float margin = flat_margin(samples, shade);
    const LitShare& count = counts[colour];
    const int wrong = margin > 0 ? count.all - count.lit : count.lit;
    if (std::abs(margin) < kSafeMargin || wrong < tuning::kFewestFlatPixels || 2 * wrong > count.all ||
        2 * count.flips < wrong)
      continue;
    for (const auto& [channel, mix, threshold, noise] : samples.in_use()) {
      const float own = (static_cast<float>(shade.levels[channel]) - threshold) /
                        (noise + static_cast<float>(shade.doubts[channel]));
      if (std::abs(own - margin) < 1) palette_.add_doubt(colour, channel);
    }
  }
}

void Gauge::trace_edges(const Sighting& sighting, int channel, int y) {
  const Row& row = canvas_.row(y);
  const Aim& aim = *sighting.job().aim;
  const float threshold = views_.threshold(channel, sighting.view().step);
  // All samples of a line share its start, so a few of each of many lines say most.
  const Range columns = columns_of(sighting.job().tiles).within({2, canvas_.width() - 2});
  int wanted = tuning::kEdgesOfALine;
  // There the palette's colours fit many pixels only by chance.
  const bool is_a_picture = palette_.is_of_a_picture() || 4 * census_.pixels(kFree) > census_.all_pixels();
  for (int x = columns.begin; x < columns.end && wanted > 0; ++x) {
    const uint8_t* levels = row.pixels.levels(channel) + x;
    const auto [darkest, brightest] = std::minmax({levels[-1], levels[0], levels[1]});
    const auto is_exact = [&](int aside) {
      const uint8_t colour = row.pixels.colours()[x + aside];
      if (row.is_shaky(x + aside)) return false;
      if (colour == kFree) return row.pixels.doubts(channel)[x + aside] <= tuning::kDoubtOfASureLevel;
      // For the delay alone, a rough level will do where the threshold is far from it.
      if (edge_meter_.fits() == 0)
        return !is_a_picture &&
               std::abs(threshold - static_cast<float>(levels[aside])) > tuning::kNearlyRight;
      return row.is_known(x + aside) && palette_.state(colour) == Palette::State::kGauged && !is_a_picture;
    };
    if (brightest - darkest < tuning::kOneProbeStep ||
        threshold < static_cast<float>(darkest) - tuning::kOneColour ||
        threshold > static_cast<float>(brightest) + tuning::kOneColour || !is_exact(-1) || !is_exact(0) ||
        !is_exact(1))
      continue;
    for (const auto slot : {&SamplePairs::before, &SamplePairs::after}) {
      const double nanoseconds = sampler_.nanoseconds_before(aim, x) +
                                 (slot == &SamplePairs::after ? sampler_.nanoseconds_apart(aim) : 0);
      if (std::abs(nanoseconds) > sampler_.pixel_ns() / 2) continue;
      --wanted;
      edge_meter_.add({channel,
                       static_cast<float>(nanoseconds),
                       {levels[-2], levels[-1], levels[0], levels[1], levels[2]},
                       threshold,
                       bit_at(sighting, y, x, slot)});
    }
  }
}

void Gauge::take(const Sighting& sighting, int channel) {
  if (views_.rungs() == 1) return;
  for (int y = sighting.job().rows.begin; y < sighting.job().rows.end; ++y) trace_edges(sighting, channel, y);
  measure_levels(sighting, channel);
}

LevelsSeen Gauge::levels_seen(const FrontEnd& front_end) const {
  LevelsSeen seen;
  std::vector<uint8_t> colours = palette_.colours();
  std::ranges::sort(colours, {}, [&](uint8_t colour) { return std::pair(-census_.pixels(colour), colour); });
  for (int channel = 0; channel < 3; ++channel) {
    const ThresholdCurve& curve = front_end.channels[channel].curve;
    LevelsSeen::Channel& found = seen.channels[channel];
    // Black lies below the lowest threshold. Its place on the scale was measured in the blanking.
    if (front_end.reaches_black) found.black = curve.bias_at[0];
    for (const uint8_t colour : colours) {
      const Palette::Bounds bounds = palette_.bounds(colour, channel);
      if (!census_.is_common(colour)) continue;
      // Where the thresholds reach black, that has a level too, but is no text level.
      const bool is_in_reach =
          bounds.low > tuning::kNearlyRight && bounds.high < 255 && bounds.width() <= tuning::kRungSpacing;
      if (bounds.high >= 255) found.still_lit_at = views_.bias_for(channel, bounds.low);
      const auto is_same = [&](double flip) {
        return std::abs(curve.level_at(flip) - bounds.middle()) < tuning::kNearlyRight;
      };
      if (is_in_reach && std::ranges::none_of(found.flips, is_same))
        found.flips.push_back(curve.bias_for(bounds.middle()));
    }
    if (found.flips.size() >= kTextLevels.size() ||
        census_.pixels(kFree) > tuning::kShareOfStrays * census_.all_pixels())
      return {};
  }
  return seen;
}

}  // namespace vgac
