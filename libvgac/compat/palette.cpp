#include "libvgac/compat/palette.hpp"

#include <algorithm>

#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

Rgb colour_of(int code) {
  return {Ladder::kTextLevels[code >> 4], Ladder::kTextLevels[code >> 2 & 3], Ladder::kTextLevels[code & 3]};
}

constexpr int kBlack = 0;
constexpr int kGrey = 0b101010;
constexpr int kWhite = 0b111111;

}  // namespace

Palette::Palette(const Ladder& ladder) : ladder_(ladder) {
  // Until a screen says otherwise: grey on black, with some white.
  const bool has_grey = ladder.level_of(ladder.bin_of(170)) == 170;
  counts_[kBlack] = level_counts_[0] = 3;
  counts_[kGrey] = level_counts_[2] = has_grey ? 2 : 0;
  counts_[kWhite] = level_counts_[3] = 1;
}

void Palette::learn(const Frame& frame, const std::function<bool(int)>& trusted, bool may_change_view) {
  // A prime stride does not fall in step with rows of text.
  constexpr int kStride = 3;
  Palette learnt(ladder_);
  Meetings meetings{};
  int rows = 0;
  for (int y = 0; y < frame.height(); y += kStride) {
    if (!trusted(y)) continue;
    ++rows;
    const auto code_at = [&](int x) {
      const auto quarter = [&](int channel) { return (frame.pixels.row(y, channel)[x] + 42) / 85; };
      return quarter(0) << 4 | quarter(1) << 2 | quarter(2);
    };
    for (int x = 0, before = code_at(0); x < frame.width(); ++x) {
      const int code = code_at(x);
      ++learnt.counts_[code];
      if (code != before) ++meetings[before][code];
      before = code;
    }
  }
  if (rows * kStride * 4 < frame.height() * 3) return;
  counts_ = learnt.counts_;
  level_counts_ = {};
  for (int code = 0; code < kColours; ++code) {
    for (const int shift : {0, 2, 4}) level_counts_[code >> shift & 3] += counts_[code];
  }
  const auto view = std::pair(clearest_packing_, clearest_zone_);
  choose_view(meetings);
  if (!may_change_view) std::tie(clearest_packing_, clearest_zone_) = view;
}

void Palette::choose_view(const Meetings& meetings) {
  const auto edges_where = [&](const auto& separates) {
    long edges = 0;
    for (int from = 0; from < kColours; ++from) {
      for (int to = 0; to < kColours; ++to)
        edges += meetings[from][to] > 0 && separates(from, to) ? meetings[from][to] : 0;
    }
    return static_cast<double>(edges);
  };
  double most = -1;
  for (int zone = 0; zone < ladder_.zones(); ++zone) {
    for (const Packing packing : {Packing::kOr, Packing::kGreen, Packing::kRed, Packing::kBlue}) {
      const View view{packing, ladder_.coarse()[zone]};
      const double edges = edges_where(
          [&](int from, int to) { return is_lit(colour_of(from), view) != is_lit(colour_of(to), view); });
      // The first view shows everything that is lit, so another replaces it only if that shows many more
      // edges.
      if (edges <= most * (clearest_packing_ == Packing::kOr && clearest_zone_ == 0 ? 1.5 : 1.05)) continue;
      most = edges;
      clearest_packing_ = packing;
      clearest_zone_ = zone;
    }
  }
  two_tone_ = most >= 0.45 * edges_where([](int, int) { return true; });
}

bool Palette::is_lit(const Rgb& colour, View view) const {
  for (size_t channel = 0; channel < 3; ++channel) {
    if ((view.channel_bits() & kChannelBits[channel]) != 0 && ladder_.bin_of(colour[channel]) > view.step)
      return true;
  }
  return false;
}

Rgb Palette::likeliest(View view, bool lit) const {
  int best = lit ? kWhite : kBlack;
  for (int code = 0; code < kColours; ++code) {
    if (counts_[code] > counts_[best] && is_lit(colour_of(code), view) == lit) best = code;
  }
  return colour_of(best);
}

bool Palette::ink_bit(View view) const {
  long lead_of_lit = 0;
  for (int code = 0; code < kColours; ++code)
    lead_of_lit += is_lit(colour_of(code), view) ? counts_[code] : -counts_[code];
  return lead_of_lit <= 0;
}

uint8_t Palette::likeliest_level(int lowest_bin, int highest_bin) const {
  int most = -1;
  uint8_t level = ladder_.level_of((lowest_bin + highest_bin) / 2);
  for (size_t index = 0; index < level_counts_.size(); ++index) {
    const int bin = ladder_.bin_of(Ladder::kTextLevels[index]);
    if (bin < lowest_bin || bin > highest_bin || level_counts_[index] <= most) continue;
    most = level_counts_[index];
    level = ladder_.level_of(bin);
  }
  return level;
}

}  // namespace vgac
