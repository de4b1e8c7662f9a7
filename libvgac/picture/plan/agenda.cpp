#include "libvgac/picture/plan/agenda.hpp"

#include "libvgac/capture/bands.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// A capture in colour has this many bytes for each of a one-bit capture.
constexpr float kCostOfColour = 4;
constexpr size_t kMostPhases = 8;

struct Offer {
  /// Among those of one bit a sample, or else the rung of one in colour.
  int view = 0;
  bool in_colour = false;
  float gain = 0;
  /// In tiles of one bit a sample.
  float cost = 0;
  int last_row = -kTextRows;

  [[nodiscard]] float yield() const { return gain / cost; }
};

struct Wish {
  float gain = 0;
  Range tiles;
  float cost = 0;
};

Wish wish_of(const Wants& wants, float weight, const Offer& offer) {
  Wish wish;
  float most = 0;
  for (int channel = 0; channel < (offer.in_colour ? 3 : 1); ++channel) {
    const Wants::Want& one =
        wants.views[offer.in_colour ? Views::of_channel(offer.view, channel) : offer.view];
    const float gain = one.gain;
    if (gain == 0) continue;
    most = std::max(most, gain);
    wish = {wish.gain + gain, wish.tiles.joined(one.tiles())};
  }
  // The channels often answer the same question. A row also costs its header, and is widened to the strip.
  return {weight * (wish.gain + most) / 2, wish.tiles,
          static_cast<float>(wish.tiles.size() + 4) * (offer.in_colour ? kCostOfColour : 1)};
}

/// A row takes part in a pass if it yields more than `least`.
Offer best_offer(const Canvas& canvas, const std::vector<std::pair<int, float>>& rows, const Views& views,
                 float overhead, float least) {
  std::vector<Offer> offers;
  for (int view = 0; view < views.count(); ++view) offers.push_back({.view = view, .cost = overhead});
  for (int rung = 0; rung < views.rungs(); ++rung)
    offers.push_back({.view = rung, .in_colour = true, .cost = overhead});
  for (const auto& [y, weight] : rows) {
    for (Offer& offer : offers) {
      const Wish wish = wish_of(canvas.row(y).wants, weight, offer);
      if (wish.gain <= least * wish.cost) continue;
      offer.gain += wish.gain;
      // A gap is captured too, or else costs a command.
      offer.cost +=
          wish.cost +
          std::min(static_cast<float>(y - std::exchange(offer.last_row, y) - 1) * wish.cost, overhead / 8);
    }
  }
  return std::ranges::max(offers, {}, &Offer::yield);
}

}  // namespace

Pass best_pass(const Canvas& canvas, const Views& views, float overhead,
               const std::function<float(int)>& weight_of) {
  std::vector<std::pair<int, float>> rows;
  float lightest = tuning::kWeightOfAFreshChange;
  for (int y = 0; y < canvas.height(); ++y) {
    const float weight = canvas.row(y).open_tiles > 0 ? weight_of(y) : 0;
    if (weight > 0) rows.emplace_back(y, weight);
    lightest = weight > 0 ? std::min(lightest, weight) : lightest;
  }
  // Rows that would gain far less than the others wait for a view that suits them better.
  const float least = best_offer(canvas, rows, views, overhead, 0).yield() * tuning::kLeastShareOfAYield;
  const Offer offer = best_offer(canvas, rows, views, overhead, least);
  Pass pass{.view = offer.in_colour ? views.in_colour(offer.view) : views[offer.view],
            .tiles = std::vector<Range>(canvas.height()),
            .yield = offer.yield() / lightest};
  std::array<float, kMostPhases> phase_gains{};
  for (const auto& [y, weight] : rows) {
    const Wish wish = wish_of(canvas.row(y).wants, weight, offer);
    if (wish.gain <= least * wish.cost) continue;
    pass.tiles[y] = wish.tiles;
    // The next phase has its samples between those of the last.
    const std::vector<Trace>& traces = canvas.row(y).traces;
    const auto same =
        std::ranges::find(traces.rbegin(), traces.rend(), offer.in_colour ? -1 : offer.view, &Trace::view);
    if (traces.empty()) continue;
    const Lattice last = (same != traces.rend() ? *same : traces.back()).aim->lattice();
    phase_gains[(last.phase + 1) % last.divider] += wish.gain;
  }
  pass.turn = static_cast<int>(std::ranges::max_element(phase_gains) - phase_gains.begin());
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
    strays[y] = row.open_tiles > row.restless_tiles && !row.is_probed() ? row.wants.strays : 0;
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
