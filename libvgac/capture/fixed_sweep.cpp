#include "libvgac/capture/fixed_sweep.hpp"

#include "libvgac/capture/bands.hpp"
#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

struct Column {
  Range pixels;
  Lattice lattice;
};

/// The slowest rate that has a sample in every pixel, if need be with a phase for each half of the line.
std::vector<Column> columns_for(const Geometry& geometry) {
  const Range whole{0, geometry.width};
  const double slack = geometry.ticks_in(1.45) + std::max(0.0, geometry.error - geometry.ticks_in(0.5));
  const int sure_divider = SamplingPlan(geometry).quick_divider;
  for (int divider = coarsest_divider(geometry.build); divider > sure_divider; --divider) {
    for (const int windows : {1, 2}) {
      std::vector<Column> columns;
      for (const Range pixels : split_evenly(whole, (whole.size() + windows - 1) / windows)) {
        const Lattice lattice = best_lattice(geometry, pixels, divider);
        if (clearance(geometry, pixels, lattice) >= slack) columns.push_back({pixels, lattice});
      }
      if (std::ssize(columns) == windows) return columns;
    }
  }
  return {{whole, best_lattice(geometry, whole, sure_divider)}};
}

}  // namespace

FixedSweep::FixedSweep(const Geometry& geometry, int pack, bool in_order, uint8_t bias, int buffer_bytes)
    : geometry_(geometry),
      pack_(pack),
      in_order_(in_order),
      bias_(bias),
      buffer_bytes_(buffer_bytes),
      frame_(geometry.width, geometry.height),
      codes_(geometry.width, geometry.height),
      line_(geometry.width) {
  frame_.aspect = display_aspect(geometry.width, geometry.height);
  lay_out();
}

void FixedSweep::lay_out() {
  const Packing packing = pack_ == 1   ? Packing::kOnePerByte
                          : pack_ == 2 ? Packing::kTwoPerByte
                                       : Packing::kOr;
  pieces_.clear();
  for (const auto& [pixels, lattice] : columns_for(geometry_)) {
    const int most_pixels =
        static_cast<int>(((buffer_bytes_ - 1) * pack_ - 3) * lattice.divider / geometry_.pitch);
    for (const Range columns : split_evenly(pixels, most_pixels)) {
      const int most_rows =
          buffer_bytes_ / line_bytes(window_for(geometry_, columns, lattice, {}).dots, packing);
      for (const Range rows : split_evenly({0, geometry_.height}, most_rows)) {
        const Strip strip{{lattice.divider, packing, bias_},
                          window_for(geometry_, columns, lattice, rows),
                          static_cast<int>(pieces_.size())};
        pieces_.push_back({strip, rows, columns, sweeps_, sweeps_});
      }
    }
  }
}

Strip FixedSweep::next(const Forecast& forecast) {
  const auto laggard = std::ranges::min_element(pieces_, {}, &Piece::asked);
  Cheapest cheapest(forecast);
  for (const Piece& piece : pieces_) {
    // While the beam is still far from the last strips of this sweep, a strip of the next sweep may be taken,
    // so that the link does not idle.
    const uint64_t lead = piece.asked - laggard->asked;
    if (lead <= 1 && !in_order_) cheapest.offer(piece.strip, lead * forecast.speed.command / 2);
  }
  const Strip strip = cheapest.best().value_or(laggard->strip);
  ++pieces_[strip.ticket].asked;
  return strip;
}

bool FixedSweep::update_row(int y) {
  uint8_t* codes = codes_.row(y, 0);
  const Range columns = line_.columns();
  const uint8_t* seen = line_.nearest();
  if (std::equal(seen + columns.begin, seen + columns.end, codes + columns.begin)) return false;
  bool changed = false;
  for (int x = columns.begin; x < columns.end; ++x) {
    if (seen[x] == codes[x]) continue;
    // A sample right on an edge may show the neighbour. Then the pixel's other sample keeps the picture
    // still.
    const auto other = is_presentable() && line_.reach(x).size() > 1 ? line_.second_opinion(x) : std::nullopt;
    const bool neighbours_changed = (x > columns.begin && seen[x - 1] != codes[x - 1]) || changed;
    if (other == codes[x] && !neighbours_changed) continue;
    codes[x] = seen[x];
    for (int channel = 0; channel < 3; ++channel)
      frame_.pixels.row(y, channel)[x] = (seen[x] & kChannelBits[channel]) != 0 ? 255 : 0;
    changed = true;
  }
  if (changed) frame_.touch(y);
  return changed;
}

Edit FixedSweep::absorb(const CapturedStrip& captured, Instant /*now*/) {
  const auto ticket = static_cast<size_t>(captured.strip.ticket);
  if (ticket >= pieces_.size() || pieces_[ticket].asked == pieces_[ticket].received)
    return Edit::kNone;  // From an old layout.
  Piece& piece = pieces_[ticket];
  if (!captured.data) {
    --piece.asked;
    return Edit::kNone;
  }
  line_.aim(geometry_, piece.columns, captured.strip);
  bool changed = false;
  for (int y = piece.rows.begin; y < piece.rows.end; ++y) {
    line_.load(captured.data->line(y - piece.rows.begin));
    changed |= update_row(y);
  }
  changes_ += changed && is_presentable() ? 1 : 0;
  ++piece.received;
  sweeps_ = std::ranges::min(pieces_, {}, &Piece::received).received;
  return changed ? Edit::kChange : Edit::kNone;
}

void FixedSweep::adjust(const Geometry& geometry, bool /*remeasure*/) {
  geometry_ = geometry;
  lay_out();
}

void FixedSweep::resume(Instant /*now*/) {
  lay_out();
  presentable_at_ = sweeps_ + 1;
}

}  // namespace vgac
