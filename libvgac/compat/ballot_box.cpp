#include "libvgac/compat/ballot_box.hpp"

#include <cmath>

#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

// Costs are negative logarithms of chances.
constexpr double kChanceOfNonsense = 0.01;
constexpr float kRuledOut = 1000;
constexpr float kEdge = 0.4F;
/// A fine step rarely finds an edge where the coarse ones saw none.
constexpr float kEdgeInFlatArea = 2;
constexpr float kLeavingAGuess = 0.2F;
constexpr float kLeavingAVerdict = 1.5F;
/// The threshold of a fine step is so near a text level that a thin stroke of that level is often seen as
/// dark. So it takes strong evidence to move a pixel off a text level.
constexpr float kLeavingATextLevel = 3;
constexpr int kSpareTicks = 16;

int votes_in(uint16_t tally) { return tally >> 12; }
int lit_votes_in(uint16_t tally, int channel) { return tally >> (4 * channel) & 15; }

}  // namespace

BallotBox::BallotBox(const Geometry& geometry, const Picture& picture, const Ladder& ladder, int divider)
    : geometry_(geometry),
      picture_(picture),
      ladder_(ladder),
      divider_(divider),
      first_tick_(static_cast<int>(geometry.origin) - kSpareTicks),
      ticks_(static_cast<int>(geometry.width * geometry.pitch) + 2 * kSpareTicks),
      rows_(geometry.height),
      tallies_(static_cast<size_t>(ticks_) * geometry.height),
      came_from_(geometry.width + 2),
      bits_(geometry.width) {
  for (size_t i = 0; i < surprise_.size(); ++i) {
    const double chance = static_cast<double>(i) / static_cast<double>(surprise_.size() - 1);
    surprise_[i] = static_cast<float>(-std::log(std::lerp(kChanceOfNonsense, 1 - kChanceOfNonsense, chance)));
  }
}

int BallotBox::quorum(int step) const {
  // How far the best tick stays inside a pixel at worst, in ticks. Below zero only votes can tell.
  const double clearance = geometry_.pitch / 2 - 1 - geometry_.ticks_in(kHalfEdgeNs);
  int rounds = 0;
  if (ladder_.is_coarse(step) || thorough_) {
    rounds = clearance > 0.1 ? 1 : clearance > -0.1 ? 2 : clearance > -0.35 ? 3 : clearance > -0.55 ? 4 : 6;
  } else if (ladder_.brackets_text_level(step)) {
    rounds = clearance > -0.55 ? 1 : 2;
  } else {
    return geometry_.pitch * 1.1 >= divider_ ? 1 : divider_;
  }
  return rounds * divider_;
}

uint16_t BallotBox::tally(int y, int tick) const {
  const int index = tick - first_tick_;
  return index < 0 || index >= ticks_ ? 0 : tallies_[static_cast<size_t>(y) * ticks_ + index];
}

void BallotBox::add(int y, int step, const SampleMap& line) {
  constexpr std::array<uint16_t, 8> kVotes = {0x1000, 0x1100, 0x1001, 0x1101, 0x1010, 0x1110, 0x1011, 0x1111};
  const auto counts = tallies(y);
  if (rows_[y].step != step) {
    rows_[y] = {.step = step};
    std::ranges::fill(counts, 0);
  }
  ++rows_[y].captures;
  int index = line.strip().window.delay - first_tick_;
  for (const uint8_t sample : line.samples()) {
    if (index >= 0 && index < ticks_ && votes_in(counts[index]) < 15) counts[index] += kVotes[sample];
    index += divider_;
  }
}

void BallotBox::void_votes(int y, Range columns) {
  const Range ticks = Range{static_cast<int>(boundary(columns.begin)) - first_tick_,
                            static_cast<int>(boundary(columns.end)) + 1 - first_tick_}
                          .within({0, ticks_});
  std::ranges::fill(tallies(y).subspan(ticks.begin, ticks.size()), 0);
}

bool BallotBox::has_all_votes(int y, int x) const {
  const int first = static_cast<int>(boundary(x) + geometry_.pitch / 2 - (divider_ - 1) / 2.0);
  int votes = 0;
  for (int tick = first; tick < first + divider_; ++tick) votes += votes_in(tally(y, tick));
  return votes >= rows_[y].captures;
}

BallotBox::Costs BallotBox::boundary_costs(int y, int channel, int x) const {
  const int step = rows_[y].step;
  const uint8_t* shown = picture_.shown().pixels.row(y, channel);
  const int left = x > 0 ? shown[x - 1] : 0;
  const int right = x < picture_.width() ? shown[x] : 0;
  const float edge = left == right && !ladder_.is_coarse(step) ? kEdgeInFlatArea : kEdge;
  Costs costs = {0, edge, edge, 0};

  // The threshold crosses an edge off its middle, which makes the brighter side look wider or narrower.
  const double threshold = ladder_.threshold(step);
  double dark = std::min(left, right);
  double bright = std::max(left, right);
  if (dark >= threshold || bright <= threshold) {
    dark = dark < threshold ? dark : 0;
    bright = threshold < 160 ? 190 : 255;
  }
  const double spread = geometry_.ticks_in(2 * kHalfEdgeNs) * (0.5 - (threshold - dark) / (bright - dark));
  const double softness = 1 / (1.15 + std::min(geometry_.error, 0.5));

  const double place = boundary(x);
  const auto last = static_cast<double>(surprise_.size() - 1);
  // Each tick votes on the boundary nearest to the middle of the time in which jitter may place it.
  const auto first_tick = static_cast<int>(std::ceil(place - geometry_.pitch / 2 - 0.5));
  for (int tick = first_tick; tick + 0.5 < place + geometry_.pitch / 2; ++tick) {
    const uint16_t count = tally(y, tick);
    const auto lit = static_cast<float>(lit_votes_in(count, channel));
    const float unlit = static_cast<float>(votes_in(count)) - lit;
    const auto cost = [&](double chance) {
      const auto index = static_cast<size_t>(std::clamp(chance, 0.0, 1.0) * last + 0.499);
      return lit * surprise_[index] + unlit * surprise_[surprise_.size() - 1 - index];
    };
    const double past = tick + 0.5 - place;
    costs[0] += cost(0);
    costs[1] += cost(0.5 + (spread + past) * softness);
    costs[2] += cost(0.5 + (spread - past) * softness);
    costs[3] += cost(1);
  }
  return costs;
}

std::array<float, 2> BallotBox::pixel_costs(int y, int channel, int x) const {
  const int step = rows_[y].step;
  if (x < 0 || x >= picture_.width() || picture_.highest().row(y, channel)[x] <= step) return {0, kRuledOut};
  if (picture_.lowest().row(y, channel)[x] > step) return {kRuledOut, 0};
  const uint8_t level = picture_.shown().pixels.row(y, channel)[x];
  const auto is_text_level = [&](int column) {
    return picture_.shown().pixels.row(y, channel)[std::clamp(column, 0, picture_.width() - 1)] % 85 == 0;
  };
  const bool in_text = is_text_level(x - 1) && is_text_level(x) && is_text_level(x + 1);
  const float cost = in_text && !ladder_.is_coarse(step) ? kLeavingATextLevel
                     : second_hearing_                   ? kLeavingAVerdict
                                                         : kLeavingAGuess;
  return ladder_.bin_of(level) > step ? std::array{cost, 0.0F} : std::array{0.0F, cost};
}

void BallotBox::decide_channel(int y, int channel, Range columns) {
  // Viterbi: `best` is the cost of the cheapest row so far that ends in a dark pixel, and in a lit one.
  std::array<float, 2> best = pixel_costs(y, channel, columns.begin - 1);
  for (int x = columns.begin; x <= columns.end; ++x) {
    const Costs pair = boundary_costs(y, channel, x);
    std::array<float, 2> next = pixel_costs(y, channel, x);
    came_from_[x] = 0;
    for (size_t bit = 0; bit < 2; ++bit) {
      const float from_dark = best[0] + pair[bit];
      const float from_lit = best[1] + pair[2 + bit];
      next[bit] += std::min(from_dark, from_lit);
      came_from_[x] |= from_lit < from_dark ? 1 << bit : 0;
    }
    const float least = std::min(next[0], next[1]);
    best = {next[0] - least, next[1] - least};
  }
  int bit = best[1] < best[0] ? 1 : 0;
  for (int x = columns.end; x > columns.begin; --x) {
    bit = came_from_[x] >> bit & 1;
    bits_[x - 1] |= bit != 0 ? kChannelBits[channel] : 0;
  }
}

const uint8_t* BallotBox::decide(int y, Range columns, bool second_hearing) {
  second_hearing_ = second_hearing;
  std::fill(bits_.begin() + columns.begin, bits_.begin() + columns.end, 0);
  const int step = rows_[y].step;
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t* lowest = picture_.lowest().row(y, channel);
    const uint8_t* highest = picture_.highest().row(y, channel);
    // Pixels that are known already cut the row into stretches that can be decided apart.
    for (int x = columns.begin; x < columns.end; ++x) {
      const int begin = x;
      while (x < columns.end && lowest[x] <= step && highest[x] > step) ++x;
      if (x == begin) continue;
      bool any_light = false;
      for (int tick = static_cast<int>(boundary(begin)); tick < boundary(x) && !any_light; ++tick)
        any_light = lit_votes_in(tally(y, tick), channel) > 0;
      constexpr int kTooLongToHide = 8;
      if (any_light || x - begin < kTooLongToHide) decide_channel(y, channel, {begin, x});
    }
  }
  return bits_.data();
}

}  // namespace vgac
