#include "libvgac/picture/film.hpp"

#include "libvgac/picture/tuning.hpp"

namespace vgac {

void Film::note_new_screen(bool was_graded, Instant now) {
  const bool follows = now - std::exchange(new_screen_at_, now) < tuning::kLongestStepOfAFilm;
  new_screens_ = follows && was_graded ? new_screens_ + 1 : 0;
  is_running_ = new_screens_ >= 2;
  compared_rows_ = moved_rows_ = 0;
}

void Film::take(const Sighting& sighting, Instant now) {
  const Job& job = sighting.job();
  const int view = views_.number_of(sighting.view()).value_or(0);
  for (int y = job.rows.begin; y < job.rows.end; ++y) {
    Trace trace{.view = view, .aim = job.aim, .time = sighting.time_of(y), .first_tile = job.tiles.begin};
    const std::vector<Trace>& traces = canvas_.row(y).traces;
    const auto last = std::ranges::find(traces, view, &Trace::view);
    int moved_tiles = 0;
    for (int tile = job.tiles.begin; tile < job.tiles.end; ++tile) {
      const SamplePairs pairs =
          trace.parts.emplace_back(sighting.tile(y, tile), canvas_.pixels_of(tile)).pairs;
      if (last == traces.end() || !last->tiles().contains(tile)) continue;
      // Noise and jitter seldom turn more than half of a tile's samples.
      const uint32_t turned = last->parts[tile - last->first_tile].pairs.before ^ pairs.before;
      moved_tiles += 4 * std::popcount(turned) > 3 * kTileWidth ? 1 : 0;
    }
    compared_rows_ += last != traces.end() ? 1 : 0;
    moved_rows_ += moved_tiles > 0 ? 1 : 0;
    canvas_.replace_trace(y, std::move(trace), now);
  }
  if (compared_rows_ < 3 * canvas_.height()) return;
  has_ended_ = moved_rows_ < tuning::kNewScreenShare * canvas_.height();
  is_running_ = !has_ended_;
  steps_ += has_ended_ ? 0 : 1;
  new_screens_ = compared_rows_ = moved_rows_ = 0;
}

}  // namespace vgac
