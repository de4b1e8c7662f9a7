#include "libvgac/compat/mender.hpp"

#include <bit>

#include "libvgac/capture/hot_spots.hpp"

namespace vgac {

Mender::Mender(const Geometry& geometry, const Picture& picture, const Ladder& ladder,
               const ChangeFinder& finder)
    : geometry_(geometry),
      picture_(picture),
      ladder_(ladder),
      finder_(finder),
      rows_(geometry.height),
      marks_(static_cast<size_t>(geometry.width) * geometry.height) {
  columns_.reserve(geometry.width);
}

bool Mender::is_in_soft_drawing(int y) const {
  return std::ranges::all_of(finder_.changed_pixels(), [&](int x) {
    const Range around = Range{x, x + 1}.grown(3).within({0, geometry_.width});
    for (int channel = 0; channel < 3; ++channel) {
      uint32_t bins = 0;
      bool text_levels_only = true;
      for (const uint8_t level :
           std::span(picture_.shown().pixels.row(y, channel) + around.begin, around.size())) {
        bins |= 1U << ladder_.bin_of(level);
        text_levels_only &= level % 85 == 0;
      }
      if (std::popcount(bins) > 2 && !text_levels_only) return true;
    }
    return false;
  });
}

bool Mender::may_be_a_miscount(int y) const {
  constexpr int kLongStreak = 5;
  if (is_in_soft_drawing(y)) return finder_.longest_streak() < kLongStreak;
  return finder_.longest_streak() < 3 && finder_.longest_streak_in_the_open() < (strokes_can_hide() ? 2 : 1);
}

uint8_t Mender::digest(int x, int y) const {
  const Rgb colour = picture_.colour_at(x, y);
  return static_cast<uint8_t>(64 | colour[0] / 64 << 4 | colour[1] / 64 << 2 | colour[2] / 64);
}

std::span<const int> Mender::columns_to_mend(int y, Instant now) {
  if (!picture_.need(y).confirming || is_in_soft_drawing(y)) return {};
  columns_.clear();
  std::ranges::copy_if(finder_.changed_pixels(), std::back_inserter(columns_),
                       [&](int x) { return mark(x, y) != digest(x, y); });
  if (columns_.empty()) return {};

  Row& row = rows_[y];
  if (now - row.suspected_at > 3s) row.suspicions = 0;
  if (row.suspicions == 0) {
    row.suspected_at = now;
    row.suspect = columns_.front();
  }
  row.suspicions += static_cast<int>(std::ranges::count(finder_.changed_pixels(), row.suspect));
  const bool recent = now - row.changed_at.value_or(now) < (strokes_can_hide() ? 20s : 12s);
  const bool persistent = row.suspicions >= (strokes_can_hide() ? 10 : 5) && !geometry_.undersampled();
  if (!recent && !persistent) return {};

  row.suspicions = 0;
  row.mending = true;
  for (const int x : columns_) mark(x, y) = digest(x, y);
  return columns_;
}

void Mender::note_sight(int y, Instant now) {
  Row& row = rows_[y];
  if (!row.changed_at || (!row.mending && !picture_.need(y).confirming)) row.changed_at = now;
}

void Mender::note_change(int y, Instant now) {
  stop_mending(y);
  const Range near = Range{y, y + 1}.grown(kTextRows).within({0, geometry_.height});
  for (Row& row : std::span(rows_).subspan(near.begin, near.size())) {
    if (row.changed_at) row.changed_at = now;
  }
}

}  // namespace vgac
