#include "libvgac/compat/picture.hpp"

#include <bit>
#include <cstring>

#include "libvgac/compat/flatten.hpp"
#include "libvgac/pixels/kernels.hpp"

namespace vgac {

Picture::Picture(int width, int height, double aspect, const Ladder& ladder, const Palette& palette)
    : ladder_(ladder),
      palette_(palette),
      lowest_(width, height),
      highest_(width, height, ladder.top_bin()),
      shown_(width, height),
      rows_(height),
      edited_(height) {
  shown_.aspect = aspect;
  for (int y = 0; y < height; ++y) review(y);
}

void Picture::forget(int y, Range columns) {
  for (int channel = 0; channel < 3; ++channel) {
    std::memset(lowest_.row(y, channel) + columns.begin, 0, columns.size());
    std::memset(highest_.row(y, channel) + columns.begin, ladder_.top_bin(), columns.size());
  }
  rows_[y].changed = rows_[y].changed.joined(columns);
  rows_[y].need.confirming = false;
}

void Picture::show(int y, int channel, int x, uint8_t level) {
  uint8_t& shown = shown_.pixels.row(y, channel)[x];
  if (shown == level) return;
  shown = level;
  edited_[y] = true;
}

void Picture::paint(int x, int y, const Rgb& colour) {
  for (int channel = 0; channel < 3; ++channel) show(y, channel, x, colour[channel]);
}

Rgb Picture::colour_at(int x, int y) const {
  return {shown_.pixels.row(y, 0)[x], shown_.pixels.row(y, 1)[x], shown_.pixels.row(y, 2)[x]};
}

uint8_t Picture::level_within(int lowest, int highest, uint8_t present) const {
  const int bin = ladder_.bin_of(present);
  if (lowest == highest) {
    // A pixel in a gap keeps a neighbouring level that flatten() may have given it.
    const bool sides_with_neighbour = ladder_.is_gap(lowest) && std::abs(bin - lowest) == 1;
    return sides_with_neighbour ? present : ladder_.level_of(lowest);
  }
  return bin >= lowest && bin <= highest ? present : palette_.likeliest_level(lowest, highest);
}

void Picture::measure(int y, Range columns, int step, const uint8_t* bits) {
  for (int channel = 0; channel < 3; ++channel) {
    uint8_t* lowest = lowest_.row(y, channel);
    uint8_t* highest = highest_.row(y, channel);
    const uint8_t* shown = shown_.pixels.row(y, channel);
    for (int x = columns.begin; x < columns.end; ++x) {
      if (lowest[x] > step || highest[x] <= step) continue;
      if ((bits[x] & kChannelBits[channel]) != 0) {
        lowest[x] = static_cast<uint8_t>(step + 1);
      } else {
        highest[x] = static_cast<uint8_t>(step);
      }
      may_be_speckled_ |= lowest[x] == highest[x] && ladder_.is_gap(lowest[x]);
      show(y, channel, x, level_within(lowest[x], highest[x], shown[x]));
    }
  }
  Row& row = rows_[y];
  if (ladder_.is_coarse(step)) row.last_coarse_rank = ladder_.rank(step);
  row.unconfirmed &= ~(1U << step);
}

void Picture::guess(int y, Range columns, int step, const uint8_t* bits) {
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t* lowest = lowest_.row(y, channel);
    const uint8_t* highest = highest_.row(y, channel);
    const uint8_t* shown = shown_.pixels.row(y, channel);
    for (int x = columns.begin; x < columns.end; ++x) {
      const bool lit = (bits[x] & kChannelBits[channel]) != 0;
      if (lowest[x] > step || highest[x] <= step || lit == (ladder_.bin_of(shown[x]) > step)) continue;
      show(y, channel, x,
           lit ? palette_.likeliest_level(step + 1, highest[x]) : palette_.likeliest_level(lowest[x], step));
    }
  }
}

uint32_t Picture::steps_to_confirm(int y, Range columns) const {
  // If a pixel changes after a coarse step, the finer steps move it up to the bound that the coarse step set,
  // and it rests there with a wrong level. Capturing the step just beyond that bound reveals this.
  uint32_t bins = 0;
  for (int channel = 0; channel < 3; ++channel) {
    for (int x = columns.begin; x < columns.end; ++x) bins |= 1U << lowest_.row(y, channel)[x];
  }
  uint32_t steps = 0;
  for (const int coarse : ladder_.coarse()) {
    if ((bins >> coarse & 1) != 0 && coarse + 1 < ladder_.steps()) steps |= 1U << (coarse + 1);
    if ((bins >> (coarse + 1) & 1) != 0 && coarse > 0) steps |= 1U << (coarse - 1);
  }
  return steps;
}

int Picture::choose_step(const Row& row, uint32_t open_steps) const {
  for (int turn = 1; turn <= ladder_.zones(); ++turn) {
    const int step = ladder_.coarse()[(row.last_coarse_rank + turn) % ladder_.zones()];
    if ((open_steps >> step & 1) != 0) return step;
  }
  return *std::ranges::find_if(ladder_.order(), [&](int step) { return (open_steps >> step & 1) != 0; });
}

void Picture::review(int y) {
  if (edited_[y]) {
    edited_[y] = false;
    shown_.touch(y);
    ++edits_;
  }
  Row& row = rows_[y];
  uint32_t open_steps = 0;
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t* lowest = lowest_.row(y, channel);
    const uint8_t* highest = highest_.row(y, channel);
    for (int x = 0; x < width(); ++x) open_steps |= (1U << highest[x]) - (1U << lowest[x]);
  }
  if (open_steps != 0) {
    row.need = {.step = choose_step(row, open_steps)};
    const auto is_open = [&](int x) {
      const auto open_in = [&](int channel) {
        return lowest_.row(y, channel)[x] <= row.need.step && highest_.row(y, channel)[x] > row.need.step;
      };
      return open_in(0) || open_in(1) || open_in(2);
    };
    Range& columns = row.need.columns = {0, width()};
    while (!is_open(columns.begin)) ++columns.begin;
    while (!is_open(columns.end - 1)) --columns.end;
  } else {
    if (!row.need.confirming) row.unconfirmed = steps_to_confirm(y, row.changed);
    if (row.unconfirmed == 0) row.changed = {};
    row.need = {.step = row.unconfirmed == 0 ? -1 : std::countr_zero(row.unconfirmed),
                .columns = row.changed,
                .confirming = true};
  }
  if (has_colour(y)) row.last_coarse_rank = -1;
}

void Picture::flatten() {
  may_be_speckled_ = false;
  const Planes bins = flattened_bins(lowest_, highest_);
  for (int y = 0; y < height(); ++y) {
    for (int channel = 0; channel < 3; ++channel) {
      for (int x = 0; x < width(); ++x) {
        if (lowest_.row(y, channel)[x] == highest_.row(y, channel)[x])
          show(y, channel, x, ladder_.level_of(bins.row(y, channel)[x]));
      }
    }
    if (edited_[y]) review(y);
  }
}

std::vector<long> Picture::bin_counts() const {
  std::vector<long> counts(ladder_.top_bin() + 1);
  for (int y = 0; y < height(); ++y) {
    for (int channel = 0; channel < 3; ++channel) {
      const uint8_t* lowest = lowest_.row(y, channel);
      for (int x = 0; x < width(); ++x) counts[lowest[x]] += lowest[x] == highest_.row(y, channel)[x] ? 1 : 0;
    }
  }
  return counts;
}

}  // namespace vgac
