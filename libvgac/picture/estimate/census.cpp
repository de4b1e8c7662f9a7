#include "libvgac/picture/estimate/census.hpp"

#include <cmath>
#include <numeric>

#include "libvgac/picture/tuning.hpp"

namespace vgac {

Census::Census(const Canvas& canvas, double pixel_ns)
    : canvas_(canvas),
      reach_left_(static_cast<int>(std::ceil(tuning::kRippleLastsNs / pixel_ns))),
      reach_right_((reach_left_ + 1) / 2),
      rows_(canvas.height()),
      bands_(canvas.height() / kTextRows + 1) {}

template <typename Visit>
void Census::for_each_run(int y, const Visit& visit) const {
  const Row& row = canvas_.row(y);
  const uint8_t* colours = row.pixels.colours();
  // A probe has seen enough of its row, even where its thresholds were not the ones that limits call for.
  const bool is_all_known = !row.is_vague || row.is_probed();
  for (Range run; (run.begin = run.end) < canvas_.width();) {
    const bool is_known = is_all_known || row.is_known(run.begin);
    while (++run.end < canvas_.width() && colours[run.end] == colours[run.begin] &&
           (is_all_known || row.is_known(run.end) == is_known)) {
    }
    visit(run, colours[run.begin], is_known);
  }
}

void Census::for_each_flat_run(int y, const std::function<void(Range, uint8_t)>& visit) const {
  for_each_run(y, [&](Range run, uint8_t colour, bool is_known) {
    if (is_known && colour != kFree && !flat_part(run).empty()) visit(flat_part(run), colour);
  });
}

void Census::count_row(int y) {
  Tally& tally = rows_[y];
  const auto add_to_sums = [&](int sign) {
    for (const Count& count : tally.counts) {
      bands_[y / kTextRows][count.colour] += sign * count.pixels;
      pixels_[count.colour] += sign * count.pixels;
      flat_pixels_[count.colour] += sign * count.flat;
      all_pixels_ += sign * count.pixels;
    }
  };
  add_to_sums(-1);
  tally.colours.reset();
  tally.counts.clear();
  tally.edges.clear();
  uint8_t before = kFree;
  for_each_run(y, [&](Range run, uint8_t colour, bool is_known) {
    tally.colours.set(colour);
    const uint8_t left = std::exchange(before, is_known ? colour : kFree);
    if (!is_known) return;
    auto count = std::ranges::find(tally.counts, colour, &Count::colour);
    if (count == tally.counts.end()) count = tally.counts.insert(count, {colour});
    count->pixels += run.size();
    count->flat += flat_part(run).size();
    if (left == kFree || colour == kFree) return;
    const std::pair<uint8_t, uint8_t> colours = std::minmax(left, colour);
    auto edge = std::ranges::find(tally.edges, colours, &Edge::colours);
    if (edge == tally.edges.end()) edge = tally.edges.insert(edge, {colours});
    ++edge->count;
  });
  add_to_sums(1);
}

void Census::update() {
  for (int y = 0; y < canvas_.height(); ++y) {
    const uint64_t version = canvas_.place(y).version;
    if (std::exchange(rows_[y].version, version) != version) count_row(y);
  }
}

bool Census::is_common(int colour) const { return pixels_[colour] >= tuning::kPixelsOfALetter; }

Census::Edges Census::edges() const {
  Edges all;
  for (const Tally& tally : rows_) {
    for (const Edge& edge : tally.edges) all[edge.colours] += edge.count;
  }
  return all;
}

ByColour<float> Census::shares_near(int y) const {
  ByColour<float> shares{};
  for (int band = 0; band < std::ssize(bands_); ++band) {
    const int bands_apart = band - y / kTextRows;
    const auto distance = static_cast<float>(bands_apart);
    const float weight = 1 / (1 + distance * distance);
    for (size_t colour = 0; colour < shares.size(); ++colour)
      shares[colour] += weight * static_cast<float>(bands_[band][colour]);
  }
  const float near = std::accumulate(shares.begin(), shares.end(), 1.0F);
  const float unseen = 1 - static_cast<float>(all_pixels_) /
                               static_cast<float>(canvas_.width() * canvas_.height() + kTileWidth);
  // No probe may have crossed any text, and the usual colours of text are likelier than the others.
  for (float& share : shares) share /= near;
  for (const Palette::Usual which : {Palette::kBlack, Palette::kGrey, Palette::kWhite})
    shares[canvas_.palette().usual(which)] +=
        unseen * tuning::kShareOfUnseenText / static_cast<float>(1 << which);
  return shares;
}

std::optional<int> Census::flattest_row(int colour) const {
  std::optional<int> best;
  int most = 2;
  for (int y = 0; y < canvas_.height(); ++y) {
    const auto count = std::ranges::find(rows_[y].counts, colour, &Count::colour);
    if (count == rows_[y].counts.end() || count->flat <= most) continue;
    most = count->flat;
    best = y;
  }
  return best;
}

}  // namespace vgac
