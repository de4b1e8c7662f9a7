#include "libvgac/picture/estimator.hpp"

#include <fmt/format.h>

#include <numeric>

#include "libvgac/picture/model/start_fit.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {

Estimator::Estimator(Canvas& canvas, Palette& palette, Contrasts& contrasts, const Sampler& sampler,
                     const Views& views, const Census& census, const Decisions& decisions)
    : canvas_(canvas),
      palette_(palette),
      contrasts_(contrasts),
      sampler_(sampler),
      views_(views),
      census_(census),
      decisions_(decisions),
      decoder_(palette, contrasts, sampler),
      needs_(views, contrasts, sampler.is_fast()) {}

bool Estimator::keep(const Sighting& sighting, const Findings& findings, bool is_a_look) {
  const std::optional<int> view = views_.number_of(sighting.view());
  const Job& job = sighting.job();
  bool has_kept = false;
  if (!findings.changed_rows.empty()) changed_at_ = sighting.time_of(job.rows.begin);
  if (is_a_look) look_ = views_.samples_in(sighting.view());
  for (int y = job.rows.begin; y < job.rows.end && view; ++y) {
    const Row& row = canvas_.row(y);
    // A row that a scroll is only taken to have put here may yet turn out to be another.
    if (row.open_tiles == 0 || (canvas_.place(y).is_predicted && !is_a_look)) continue;
    const Range wanted = row.wants.views[*view].tiles();
    Trace trace{.view = *view, .aim = job.aim, .time = sighting.time_of(y), .first_tile = job.tiles.begin};
    if (findings.row(y).changed_tiles == 0) trace.starts = findings.row(y).starts;
    uint32_t any = 0;
    bool is_first = false;
    for (int tile = job.tiles.begin; tile < job.tiles.end; ++tile) {
      const uint32_t open = row.tiles[tile].open;
      const bool is_new =
          open != 0 && (open & (~row.seen(tile, *view) | findings.at(y, tile).conflicts)) != 0;
      any |=
          trace.parts.emplace_back(sighting.tile(y, tile), is_new || wanted.contains(tile) ? open : 0).valid;
      is_first |= is_new && is_a_look;
    }
    if (any == 0) continue;
    has_kept = true;
    canvas_.add_trace(y, std::move(trace));
    // One more of many traces changes little, so a row that has many is estimated after several.
    const Row& now = canvas_.row(y);
    const auto is_wanted = [](const Wants::Want& want) { return want.gain > 0; };
    if (is_first ||
        now.new_traces * tuning::kTracesOfASketch >=
            now.traces.size() + (now.wants.strays > 0 ? now.traces.size() : 0) ||
        std::ranges::none_of(now.wants.views, is_wanted))
      canvas_.want_estimate(y);
  }
  return has_kept;
}

void Estimator::gather(int y, int tile, const ByColour<float>& shares) {
  const Row& row = canvas_.row(y);
  const int first = tile * kTileWidth;
  evidence_.tile = row.tiles[tile];
  // The last estimate of what is rechecked was not kept.
  if (evidence_.tile.is_rechecked) evidence_.tile.news = kAllIsNews;
  evidence_.pixels.copy(-2, row.pixels, Range{first, first + kTileWidth}.grown(2));
  for (const int x : {-1, kTileWidth}) {
    const bool is_shaky = canvas_.all_tiles().contains(tile + (x < 0 ? -1 : 1)) && row.is_shaky(first + x);
    for (int channel = 0; channel < 3 && is_shaky; ++channel)
      evidence_.pixels.doubts(channel)[x] = tuning::kOneProbeStep;
  }
  evidence_.witnesses.clear();
  evidence_.second_opinions.clear();
  evidence_.measured = 0;
  for (const Trace& trace : row.traces) {
    if (trace.valid_in(tile) == 0) continue;
    const Trace::Part& part = trace.parts[tile - trace.first_tile];
    auto& [view, samples, is_uniform] = evidence_.witnesses.emplace_back(
        trace.view, contrasts_.samples_in(trace.view), part.pairs.are_alike());
    sampler_.sampling(*trace.aim, trace.starts).apply(tile, part.pairs, samples);
    evidence_.measured |= samples.counted = part.valid;
    if (evidence_.tile.news == 0 || is_uniform || trace.starts.size() <= 2 || !sampler_.has_spare_samples())
      continue;
    Samples& farther = evidence_.second_opinions.emplace_back(samples);
    sampler_.sampling(*trace.aim, trace.starts, Sampler::Slot::kFarther).apply(tile, part.pairs, farther);
  }
  if (evidence_.tile.news == 0) return;
  for (const uint8_t colour : palette_.colours())
    evidence_.expected[colour] = tuning::kSayOfTheSurroundings * shares[colour] + tuning::kSayOfAnyColour;
  // The rows above and below hold other parts of the same letters.
  for (const int near : {y - 1, y + 1}) {
    if (!canvas_.all_rows().contains(near)) continue;
    const RowPixels& pixels = canvas_.row(near).pixels;
    for (uint32_t left = ~canvas_.tile(near, tile).verdict.vague; left != 0;) {
      const uint8_t colour = pixels.colours()[first + std::countr_zero(left)];
      const uint32_t alike = pixels.having(colour, first) & left;
      evidence_.expected[colour] +=
          tuning::kSayOfTheSurroundings * static_cast<float>(std::popcount(alike)) / kTileWidth;
      left &= ~alike;
    }
  }
}

void Estimator::end_recheck(int y, int tile, const TileEstimate& estimate, const Verdict& verdict) {
  // What is only rechecked stands until the new evidence is as good as the old was.
  TilePixels pixels = evidence_.pixels;
  for_each_pixel(verdict.finished, [&](int x) {
    Shade shade = pixels.shade(x);
    const uint8_t colour = estimate.pixels.colours()[x];
    const bool stays = (colour == kFree || colour == pixels.colours()[x]) &&
                       distance_between(shade, estimate.pixels.shade(x)) <=
                           (pixels.colours()[x] == kFree ? tuning::kSmallChange : tuning::kRungSpacing + 2);
    if (!stays) return pixels.set(x, colour, estimate.pixels.shade(x));
    // Its samples are rougher than we thought, and must not bring it here again and again.
    for (uint8_t& doubt : shade.doubts)
      doubt = static_cast<uint8_t>(std::min<float>(doubt + tuning::kDoubtOfAStep, tuning::kAnotherColour));
    if (colour == kFree || std::popcount(verdict.finished) < kTileWidth / 2)
      pixels.set(x, pixels.colours()[x], shade);
  });
  canvas_.paint(y, tile, pixels, {}, {.shaky = kWholeTile, .finished = verdict.finished}, look_);
}

void Estimator::recheck_free_pixels() {
  for (int y = 0; y < canvas_.height(); ++y) {
    for (int tile = 0; tile < canvas_.all_tiles().end && census_.colours_in(y)[kFree]; ++tile) {
      const uint32_t free = canvas_.row(y).pixels.having(kFree, tile * kTileWidth);
      if (free != 0 && canvas_.tile(y, tile).second_measures < 2 && canvas_.tile(y, tile).open == 0)
        canvas_.measure_twice(y, tile, free);
    }
  }
}

Wants Estimator::decode_row(int y, Instant now) {
  const ByColour<float> shares = census_.shares_near(y);
  for (int tile = 0; tile < canvas_.all_tiles().end; ++tile) {
    if (canvas_.tile(y, tile).open == 0) continue;
    gather(y, tile, shares);
    // Evidence from before a redraw was perhaps of other text, if it now seems to show a colour of its own.
    if (decoder_.decode(evidence_).free != 0 && !palette_.is_of_a_picture() &&
        canvas_.drop_traces(y, tile, redrawn_at_)) {
      gather(y, tile, shares);
      decoder_.decode(evidence_);
    }
    const TileEstimate& estimate = decoder_.estimate();
    const Verdict verdict = needs_.add(tile, evidence_, estimate);
    if (evidence_.tile.is_rechecked) {
      end_recheck(y, tile, estimate, verdict);
    } else if (canvas_.paint(y, tile, estimate.pixels, estimate.doubts, verdict, look_)) {
      canvas_.note_overturned(y, now);
    }
    if (estimate.contradicted != 0) contradicted_.emplace_back(tile, estimate.contradicted);
  }
  return needs_.sum_up();
}

bool Estimator::refit_starts(int y) {
  const Row& row = canvas_.row(y);
  const auto is_in_doubt = [](const Tile& tile) {
    return tile.open != 0 && !tile.is_even && tile.verdict.finished == 0;
  };
  if (std::ranges::none_of(row.tiles, is_in_doubt)) return false;
  bool has_narrowed = false;
  // Older traces have had their tries.
  for (size_t index = row.traces.size() - std::min<size_t>(row.traces.size(), row.new_traces + 3);
       index < row.traces.size(); ++index) {
    if (row.traces[index].starts.size() <= 2) continue;
    Trace line = row.traces[index];
    for (int tile = line.first_tile; tile < line.tiles().end; ++tile) {
      // Only pixels that this trace alone has not decided can tell where it started.
      const Verdict& verdict = row.tiles[tile].verdict;
      const uint32_t shaky = verdict.shaky | (verdict.vague & row.pixels.having(kFree, tile * kTileWidth));
      uint32_t& valid = line.parts[tile - line.first_tile].valid;
      const bool is_newest = index + row.new_traces >= row.traces.size();
      valid = (valid | (is_newest ? ~row.tiles[tile].open : 0)) & ~(shaky | shaky << 1 | shaky >> 1) &
              canvas_.pixels_of(tile);
    }
    const Range starts = fit_start(sampler_, line, contrasts_.samples_in(line.view), row);
    if (starts.size() >= line.starts.size()) continue;
    canvas_.set_starts(y, index, starts);
    has_narrowed = true;
  }
  return has_narrowed;
}

bool Estimator::found_colours(int y, Instant now) {
  const Row& row = canvas_.row(y);
  const auto is_measured = [&](int x) {
    // The evidence of something that blinks is a blend of two moments.
    const Tile& tile = row.tiles[x / kTileWidth];
    return row.pixels.colours()[x] == kFree && (tile.open >> x % kTileWidth & 1) != 0 && !row.is_shaky(x) &&
           (tile.changes < 2 || now - tile.changed_at > tuning::kQuickSuccession) &&
           std::ranges::max(row.pixels.shade(x).doubts) <= tuning::kDoubtOfAKnownLevel;
  };
  std::vector<Range> runs;
  for (Range run; (run.begin = run.end++) < canvas_.width();) {
    if (!is_measured(run.begin)) continue;
    while (run.end < canvas_.width() && is_measured(run.end) &&
           distance_between(row.pixels.shade(run.begin), row.pixels.shade(run.end)) < tuning::kOneProbeStep)
      ++run.end;
    // A sample on an edge has a colour that is not on the screen, but several in a row do not.
    if (run.size() >= (sampler_.is_fast() ? 4 : 3)) runs.push_back(run.size() > 4 ? run.grown(-1) : run);
  }
  std::ranges::sort(runs, {}, [](Range run) { return std::pair(-run.size(), run.begin); });
  return std::ranges::any_of(runs, [&](Range run) {
    Shade mean;
    for (int channel = 0; channel < 3; ++channel) {
      const auto mean_of = [&](const uint8_t* values) {
        return static_cast<uint8_t>(std::accumulate(values + run.begin, values + run.end, run.size() / 2) /
                                    run.size());
      };
      mean.levels[channel] = mean_of(row.pixels.levels(channel));
      mean.doubts[channel] = mean_of(row.pixels.doubts(channel));
    }
    // A few pixels must be known better than a long run.
    if (run.size() < tuning::kSurroundings && std::ranges::max(mean.doubts) > tuning::kRungSpacing)
      return false;
    // Until a colour is gauged, it may lie right at a threshold, and give a few pixels another level by
    // chance.
    const auto may_flicker = [&](uint8_t colour) {
      return palette_.state(colour) == Palette::State::kRough &&
             row.pixels.having(colour, run.begin / kTileWidth * kTileWidth) != 0 &&
             distance_between(palette_.shade(colour), mean) < tuning::kOneProbeStep;
    };
    if (run.size() < tuning::kPixelsOfALetter && std::ranges::any_of(palette_.colours(), may_flicker))
      return false;
    // While text is being written, a stroke may be a blend of two moments, unless a probe has seen it.
    if (run.size() < tuning::kPixelsOfALetter && now - changed_at_ < tuning::kQuickSuccession &&
        !row.is_probed())
      return false;
    if (!palette_.found(mean)) return false;
    decisions_.note("{} pixels of row {} have the new colour {}, give or take {}", run.size(), y,
                    fmt::join(mean.levels, ","), fmt::join(mean.doubts, ","));
    contrasts_.update();
    return true;
  });
}

void Estimator::estimate_row(int y, Instant now) {
  Wants wants = decode_row(y, now);
  if (refit_starts(y)) wants = decode_row(y, now);
  while (founds_ && !has_scrolled_ && contradicted_.empty() && !palette_.is_of_a_picture() &&
         found_colours(y, now)) {
    canvas_.reconsider(y);
    wants = decode_row(y, now);
  }
  // A pixel that one of its own samples still contradicts may be a blend of two moments.
  std::vector<std::pair<int, uint32_t>> contested;
  for (int index = 0; index < canvas_.all_tiles().end; ++index) {
    const Tile& tile = canvas_.tile(y, index);
    if (const uint32_t pixels = tile.verdict.finished & tile.doubts.contested;
        pixels != 0 && tile.second_measures == 0)
      contested.emplace_back(index, pixels | pixels << 1 | pixels >> 1);
  }
  canvas_.conclude(y, wants);
  for (const auto& [tile, pixels] : contested)
    canvas_.measure_twice(y, tile, pixels & ~canvas_.tile(y, tile).open);
  for (const auto& [tile, pixels] : std::exchange(contradicted_, {})) {
    // Where edges are very rough or pixels very short, a still pixel can seem to contradict itself every
    // time.
    const Tile& known = canvas_.tile(y, tile);
    if (known.is_rechecked || known.changes >= tuning::kChangesOfABlink || !founds_ ||
        !sampler_.hits_each_stroke())
      continue;
    canvas_.open(y, tile, pixels | pixels << 1 | pixels >> 1, Opening::kChanged);
    canvas_.note_change(y, tile, now);
    canvas_.want_look({y, y + 1});
  }
}

void Estimator::estimate(Range rows, Instant now) {
  for (int y = rows.begin; y < rows.end; ++y) {
    if (canvas_.place(y).is_stale) estimate_row(y, now);
  }
}

void Estimator::recheck_near(uint8_t decided) {
  const bool is_graded = palette_.state(decided) == Palette::State::kGraded;
  for (const uint8_t colour : palette_.colours()) {
    const bool is_near =
        colour != decided &&
        distance_between(palette_.shade(colour), palette_.shade(decided)) <= tuning::kAnotherColour;
    if (is_graded ? colour != decided : !is_near) continue;
    for (int y = 0; y < canvas_.height(); ++y) {
      for (int tile = 0; tile < canvas_.all_tiles().end && census_.colours_in(y)[colour]; ++tile)
        canvas_.open(y, tile,
                     canvas_.row(y).pixels.having(colour, tile * kTileWidth) & ~canvas_.tile(y, tile).open,
                     Opening::kRechecked);
    }
  }
}

bool Estimator::catch_up(Instant now) {
  int estimated = 0;
  for (int tried = 0; tried < canvas_.height() && estimated < tuning::kRowsToCatchUp; ++tried) {
    const int y = next_stale_row_ = (next_stale_row_ + 1) % canvas_.height();
    // A row that waits for a look is estimated with that.
    if (!canvas_.place(y).is_stale || canvas_.place(y).wants_look || canvas_.place(y).is_unseen) continue;
    estimate_row(y, now);
    ++estimated;
  }
  return estimated > 0;
}

}  // namespace vgac
