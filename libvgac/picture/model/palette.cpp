#include "libvgac/picture/model/palette.hpp"

#include <cmath>
#include <numbers>
#include <ranges>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

/// A level beyond its bounds is meant to be a surprise.
constexpr float kDeviationsInBounds = 6;

uint8_t as_level(float level) { return static_cast<uint8_t>(std::lround(std::clamp(level, 0.0F, 255.0F))); }

}  // namespace

int distance_between(const Shade& one, const Shade& other) {
  const auto in = [&](size_t channel) { return std::abs(one.levels[channel] - other.levels[channel]); };
  return std::max({in(0), in(1), in(2)});
}

std::array<uint8_t, 3> nearest_text_colour(std::array<uint8_t, 3> levels) {
  for (uint8_t& level : levels) level = kTextLevels[(level + kTextLevels[1] / 2) / kTextLevels[1]];
  return levels;
}

Palette::Palette(const Views& views) : views_(views) { loosen({}); }

Palette::Bounds Palette::around(int channel, float level, float reach) const {
  const float lowest = views_.lowest(channel);
  const float highest = views_.highest(channel);
  if (level <= 1) return {0, lowest};
  if (level >= 254 || level > highest + std::min(reach / 2, views_.noise())) return {highest, 255};
  // Some samples have crossed the last threshold, so the level is within their noise of it.
  const float noise = 2 * views_.noise();
  if (level + reach < lowest + noise) return {0, lowest + noise};
  if (level - reach > highest - noise) return {highest - noise, 255};
  return {level - reach < lowest / 2 ? 0 : level - reach, level + reach > highest ? 255 : level + reach};
}

Palette::Bounds Palette::within_reach(int colour, int channel) const {
  const auto [low, high] = bounds(colour, channel);
  const float noise = views_.noise();
  return {std::max(low, views_.lowest(channel) - 3 * noise),
          std::min(high, views_.highest(channel) + 3 * noise)};
}

int Palette::distance_from(int colour, const Shade& other) const {
  Shade nearest = shade(colour);
  for (int channel = 0; channel < 3; ++channel) {
    const auto [low, high] = bounds(colour, channel);
    if (high >= 255) nearest.levels[channel] = std::max(as_level(low), other.levels[channel]);
  }
  return distance_between(nearest, other);
}

void Palette::sum_up(int colour) {
  Entry& entry = entries_[colour];
  Shade shade;
  for (int channel = 0; channel < 3; ++channel) {
    const Bounds& bounds = entry.bounds[channel];
    // What lies below the thresholds is nearly always black.
    shade.levels[channel] =
        bounds.low <= 0 && bounds.high <= views_.lowest(channel) ? 0 : as_level(bounds.middle());
    // A lone threshold counts as lying midway between black and white. A dimmer guess would let a thin stroke
    // that has gone pass for noise.
    if (views_.rungs() == 1 && bounds.middle() > views_.highest(channel)) shade.levels[channel] = 255;
    // Where the thresholds stop short of grey, a level above them is grey or white, and not between.
    const bool has_two_text_levels =
        views_.rungs() > 1 && bounds.high >= 255 && views_.highest(channel) < kTextLevels[2];
    const float deviations = has_two_text_levels ? kDeviationsInBounds * 2 / 3 : kDeviationsInBounds;
    shade.doubts[channel] =
        static_cast<uint8_t>(std::max(1.0F, bounds.width() / deviations) + entry.added_doubts[channel]);
  }
  // Each change has all pixels of this colour written again, which a level's last flicker is not worth.
  const auto is_same = [&](size_t channel) {
    return std::abs(shade.levels[channel] - entry.shade.levels[channel]) <= 1 &&
           std::abs(shade.doubts[channel] - entry.shade.doubts[channel]) <= 1;
  };
  if (is_same(0) && is_same(1) && is_same(2)) return;
  entry.shade = shade;
  ++version_;
}

void Palette::add(uint8_t colour, const std::array<Bounds, 3>& bounds) {
  entries_[colour] = {.bounds = bounds, .successor = colour};
  in_use_.insert(std::ranges::upper_bound(in_use_, colour), colour);
  sum_up(colour);
  ++version_;
}

bool Palette::found(const Shade& seen) {
  std::array<Bounds, 3> bounds;
  for (int channel = 0; channel < 3; ++channel)
    bounds[channel] =
        around(channel, seen.levels[channel],
               std::numbers::sqrt3_v<float> * static_cast<float>(seen.doubts[channel]) + views_.noise());
  const auto may_be = [&](uint8_t colour) {
    const auto overlaps = [&](int channel) {
      const float level = shade(colour).levels[channel];
      return (level >= bounds[channel].low && level <= bounds[channel].high) ||
             std::abs(level - static_cast<float>(seen.levels[channel])) < tuning::kOneColour;
    };
    return (overlaps(0) && overlaps(1) && overlaps(2)) ||
           (state(colour) == State::kGraded &&
            distance_between(shade(colour), seen) < tuning::kAnotherColour);
  };
  const auto is_this_blur = [&](const Entry& entry) {
    return entry.is_blur && distance_between(entry.shade, seen) < tuning::kNearlyRight;
  };
  // A colour that has become another keeps its number, since pixels may still have that.
  const auto* unused = std::ranges::find(entries_, kFree, &Entry::successor);
  const auto colour = static_cast<uint8_t>(unused - entries_.begin());
  if (colour == kFree || std::ranges::any_of(in_use_, may_be) || std::ranges::any_of(entries_, is_this_blur))
    return false;
  add(colour, bounds);
  news_.set(kFree);
  return true;
}

void Palette::merge_twins(int colour) {
  const auto is_narrow = [&](int one) {
    return state(one) == State::kGauged || std::ranges::all_of(std::array{0, 1, 2}, [&](int channel) {
             return within_reach(one, channel).width() < tuning::kOneColour;
           });
  };
  const auto twin = std::ranges::find_if(in_use_, [&](uint8_t other) {
    // Below the lowest threshold all levels look alike.
    const auto is_alike = [&](int channel) {
      const auto level_of = [&](int one) {
        return std::max<float>(shade(one).levels[channel], views_.lowest(channel) - views_.noise());
      };
      return std::abs(level_of(other) - level_of(colour)) < tuning::kOneColour;
    };
    return other != colour && is_alike(0) && is_alike(1) && is_alike(2) && is_narrow(other);
  });
  if (twin == in_use_.end() || !is_narrow(colour)) return;
  const auto [older, newer] = std::minmax({*twin, static_cast<uint8_t>(colour)});
  for (Entry& entry : entries_) entry.successor = entry.successor == newer ? older : entry.successor;
  std::erase(in_use_, newer);
  news_.set(older).set(newer);
  ++version_;
}

void Palette::narrow(int colour, int channel, Bounds measured) {
  if (successor_of(colour) != colour) return;
  Bounds& all = entries_[colour].measured[channel];
  const bool agrees = measured.low < all.high && measured.high > all.low;
  all = agrees ? Bounds{std::max(all.low, measured.low), std::min(all.high, measured.high)} : measured;
  // On a side that no measurement has reached, the old bound holds only while it leaves some room. A level
  // that was known has most likely moved only a little.
  const float room =
      state(colour) == State::kGauged ? tuning::kOneColour + views_.noise() : tuning::kNearlyRight;
  Bounds& bounds = entries_[colour].bounds[channel];
  bounds = {std::max(all.low, std::min(bounds.low, all.high - room)),
            std::min(all.high, std::max(bounds.high, all.low + room))};
  if (all.high <= views_.lowest(channel)) bounds.low = all.low;
  if (all.low >= views_.highest(channel)) bounds.high = all.high;
  sum_up(colour);
  merge_twins(colour);
}

void Palette::add_doubt(int colour, int channel) {
  float& doubt = entries_[colour].added_doubts[channel];
  doubt = std::min(doubt + 2, tuning::kRungSpacing);
  sum_up(colour);
}

void Palette::retire(uint8_t colour, bool is_blur) {
  news_.set(colour).set(kFree);
  entries_[colour].is_blur = is_blur;
  std::erase(in_use_, colour);
  entries_[colour].is_retired = true;
  ++version_;
}

void Palette::set_state(int colour, State state) {
  if (std::exchange(entries_[colour].state, state) == state) return;
  news_.set(colour);
  ++version_;
  if (state == State::kGauged) merge_twins(colour);
}

void Palette::loosen(const ColourSet& kept) {
  const auto bounds_of = [&](const Shade& shade, float reach) {
    return std::array{around(0, shade.levels[0], reach), around(1, shade.levels[1], reach),
                      around(2, shade.levels[2], reach)};
  };
  const ByColour<Entry> before = std::exchange(entries_, {});
  const std::vector<uint8_t> were_in_use = std::exchange(in_use_, {});
  is_of_a_picture_ = false;
  for (const uint8_t colour : were_in_use) {
    if (kept[colour] && before[colour].state != State::kGraded)
      add(colour, bounds_of(before[colour].shade, tuning::kOneColour));
  }
  for (const Usual which : {kBlack, kGrey, kWhite}) {
    const uint8_t level = which == kBlack ? 0 : kTextLevels[which + 1];
    const Shade meant{{level, level, level}};
    const auto there = std::ranges::find_if(in_use_, [&](uint8_t colour) {
      return which == kBlack ? is_black(colour)
                             : distance_between(shade(colour), meant) < tuning::kNearlyRight;
    });
    if (there != in_use_.end()) {
      usual_[which] = *there;
      continue;
    }
    // A number that pixels of the last screen may still have is taken only if there is no other.
    const auto is_vacant = [&](int colour) { return entries_[colour].successor == kFree; };
    const auto numbers = std::views::iota(0, kMostColours);
    usual_[which] = static_cast<uint8_t>(std::ranges::max(numbers, {}, [&](int colour) {
      return is_vacant(colour) ? before[colour].successor == kFree ? 2 : 1 : 0;
    }));
    std::erase(in_use_, usual_[which]);
    add(usual_[which], bounds_of(meant, tuning::kNearlyRight));
    merge_twins(usual_[which]);
  }
}

void Palette::rescale(const std::function<float(int, float)>& level_now) {
  for (const uint8_t colour : in_use_) {
    for (int channel = 0; channel < 3; ++channel) {
      for (auto* sides : {&entries_[colour].bounds, &entries_[colour].measured}) {
        auto& [low, high] = (*sides)[channel];
        low = low <= 0 ? 0 : std::clamp(level_now(channel, low), 0.0F, 255.0F);
        high = high >= 255 ? 255 : std::clamp(level_now(channel, high), 0.0F, 255.0F);
        // Rounding must not take an end that lay on the last threshold across it.
        if (low <= 0 && high < views_.lowest(channel) + 1) high = std::min(high, views_.lowest(channel));
        if (high >= 255 && low > views_.highest(channel) - 1) low = std::max(low, views_.highest(channel));
      }
    }
    sum_up(colour);
    if (state(colour) == State::kGauged) news_.set(colour);
  }
}

}  // namespace vgac
