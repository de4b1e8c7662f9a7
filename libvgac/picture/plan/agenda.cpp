#include "libvgac/picture/plan/agenda.hpp"

#include "libvgac/capture/bands.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// A capture in colour has this many bytes for each of a one-bit capture.
constexpr float kCostOfColour = 4;

struct Offer {
  /// Pixels mended for each tile's worth of link time.
  float yield = 0;
  /// Among those of one bit a sample, or else the rung of one in colour.
  int view = 0;
  bool in_colour = false;
};

Wants::Want want_of(const Wants& wants, const Offer& offer) {
  if (!offer.in_colour) return wants.views[offer.view];
  Wants::Want all;
  for (int channel = 0; channel < 3; ++channel) {
    const Wants::Want& one = wants.views[Views::of_channel(offer.view, channel)];
    const Range tiles = all.tiles().joined(one.tiles());
    all = {all.gain + one.gain, static_cast<uint8_t>(tiles.begin), static_cast<uint8_t>(tiles.end)};
  }
  return all;
}

/// Each row also costs its header, and widens its strip to that of its neighbours.
float cost_of(const Wants::Want& want, const Offer& offer) {
  return static_cast<float>(want.tiles().size() + 4) * (offer.in_colour ? kCostOfColour : 1);
}

/// A row takes part in a pass if it yields at least `least`.
Offer best_offer(const std::vector<const Wants*>& rows, const Views& views, float overhead, float least) {
  std::vector<Offer> offers;
  for (int view = 0; view < views.count(); ++view) offers.push_back({.view = view});
  for (int rung = 0; rung < views.rungs(); ++rung) offers.push_back({.view = rung, .in_colour = true});
  std::vector<float> costs(offers.size(), overhead);
  for (const Wants* wants : rows) {
    for (size_t index = 0; index < offers.size(); ++index) {
      const Wants::Want want = want_of(*wants, offers[index]);
      const float cost = cost_of(want, offers[index]);
      if (want.gain <= least * cost) continue;
      offers[index].yield += want.gain;
      costs[index] += cost;
    }
  }
  for (size_t index = 0; index < offers.size(); ++index) offers[index].yield /= costs[index];
  return std::ranges::max(offers, {}, &Offer::yield);
}

}  // namespace

Pass best_pass(const Canvas& canvas, const Views& views, float overhead,
               const std::function<bool(int)>& takes_part) {
  std::vector<int> rows;
  std::vector<const Wants*> wants;
  for (int y = 0; y < canvas.height(); ++y) {
    if (canvas.row(y).open_tiles == 0 || !takes_part(y)) continue;
    rows.push_back(y);
    wants.push_back(&canvas.row(y).wants);
  }
  // Rows that would gain far less than the others wait for a view that suits them better.
  const float least = best_offer(wants, views, overhead, 0).yield * tuning::kLeastShareOfAYield;
  const Offer offer = best_offer(wants, views, overhead, least);
  Pass pass{.view = offer.in_colour ? views.in_colour(offer.view) : views[offer.view],
            .tiles = std::vector<Range>(canvas.height())};
  float most = 0;
  for (const int y : rows) {
    const Wants::Want want = want_of(canvas.row(y).wants, offer);
    if (want.gain <= least * cost_of(want, offer)) continue;
    pass.tiles[y] = want.tiles();
    // The next phase has its samples between those of the last.
    const std::vector<Trace>& traces = canvas.row(y).traces;
    const auto same =
        std::ranges::find(traces.rbegin(), traces.rend(), offer.in_colour ? -1 : offer.view, &Trace::view);
    if (want.gain > std::exchange(most, std::max(most, want.gain)) && !traces.empty())
      pass.turn = (same != traces.rend() ? *same : traces.back()).aim->lattice().phase + 1;
  }
  return pass;
}

std::vector<int> rows_to_probe(const Canvas& canvas) {
  std::vector<int> rows;
  for (const Range band : split_evenly(canvas.all_rows(), canvas.height() / tuning::kProbes + 1))
    rows.push_back((band.begin + band.end) / 2);
  return rows;
}

std::vector<int> stray_rows_to_probe(const Canvas& canvas) {
  std::vector<int> strays(canvas.height());
  for (int y = 0; y < canvas.height(); ++y) {
    const Row& row = canvas.row(y);
    strays[y] = row.open_tiles > row.restless_tiles && row.traces.size() < 3 * tuning::kProbeLevels.size()
                    ? row.wants.strays
                    : 0;
  }
  std::vector<int> rows;
  // A small area has all its thresholds as quickly as a probe would.
  if (std::ranges::count_if(strays, [](int count) { return count >= kTileWidth / 4; }) < 2 * kTextRows)
    return rows;
  while (rows.size() < tuning::kProbes) {
    const int y = static_cast<int>(std::ranges::max_element(strays) - strays.begin());
    if (strays[y] == 0) break;
    rows.push_back(y);
    const Range near = Range{y, y + 1}.grown(canvas.height() / tuning::kProbes / 3).within(canvas.all_rows());
    std::fill(strays.begin() + near.begin, strays.begin() + near.end, 0);
  }
  return rows;
}

}  // namespace vgac
