#include "libvgac/compat/change_finder.hpp"

#include <cmath>

#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

/// What one view sees of a change is seldom all of it, so about a character on each side goes with it.
constexpr int kSurroundings = 8;
constexpr int kFarFromEdges = 20;
constexpr int kNearlyKnownBins = 3;

/// The two loops below are free of branches and aliases, so that the compiler makes SIMD of them.
void expect_from_bins(const uint8_t* __restrict lowest, const uint8_t* __restrict highest, Range columns,
                      int8_t above, int8_t below, uint8_t bit, uint8_t* __restrict ones,
                      uint8_t* __restrict zeros) {
  for (int x = columns.begin; x < columns.end; ++x) {
    ones[x] |= static_cast<int8_t>(lowest[x]) > above ? bit : 0;
    zeros[x] |= static_cast<int8_t>(highest[x]) < below ? bit : 0;
  }
}

void expect_from_guesses(const uint8_t* __restrict lowest, const uint8_t* __restrict highest,
                         const uint8_t* __restrict shown, Range columns, std::array<uint8_t, 4> limits,
                         uint8_t bit, uint8_t* __restrict ones, uint8_t* __restrict zeros) {
  const auto [most_lowest, open_bins, above, below] = limits;
  for (int x = columns.begin; x < columns.end; ++x) {
    const uint8_t early = lowest[x] <= most_lowest ? bit : 0;
    const uint8_t trusted = static_cast<uint8_t>(highest[x] - lowest[x]) > open_bins ? early : 0;
    ones[x] |= shown[x] > above ? trusted : 0;
    zeros[x] |= shown[x] < below ? trusted : 0;
  }
}

}  // namespace

ChangeFinder::ChangeFinder(Picture& picture, const Ladder& ladder, const Palette& palette)
    : picture_(picture),
      ladder_(ladder),
      palette_(palette),
      guesses_(picture.width(), picture.height()),
      brightest_guess_(picture.width()),
      ones_(picture.width() + 2 * kMargin + kRowSlack),
      zeros_(ones_.size()) {
  lit_channels_.reserve(ones_.size());
  pixels_.reserve(picture.width());
  runs_.reserve(picture.width() / kSurroundings + 1);
}

void ChangeFinder::expect(int y, View view, Range columns, Trust trust) {
  const Range reached = columns.grown(kMargin);
  const Range inside = reached.within({0, picture_.width()});
  uint8_t* ones = ones_.data() + kMargin;
  uint8_t* zeros = zeros_.data() + kMargin;
  std::fill(ones + reached.begin, ones + reached.end, 0);
  std::fill(zeros + reached.begin, zeros + reached.end, view.channel_bits());
  std::fill(zeros + inside.begin, zeros + inside.end, 0);
  const auto level = [&](double offset) {
    return static_cast<uint8_t>(std::clamp(ladder_.threshold(view.step) + offset, 1.0, 254.0));
  };
  const std::array<uint8_t, 4> limits = {
      trust == Trust::kAllGuesses ? ladder_.top_bin() : uint8_t{0},
      static_cast<uint8_t>(std::min(trust == Trust::kAllGuesses ? kNearlyKnownBins : Picture::kCoarseBins,
                                    ladder_.steps() - 1)),
      level(10), level(-10)};
  const bool uses_guesses = trust != Trust::kNothing && !picture_.need(y).confirming;
  // A guess from OR says that some channel is lit, but not which.
  for (int x = inside.begin; x < inside.end && uses_guesses && view.packing == Packing::kOr; ++x) {
    brightest_guess_[x] = std::max({guesses_.row(y, 0)[x], guesses_.row(y, 1)[x], guesses_.row(y, 2)[x]});
  }
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t bit = kChannelBits[channel] & view.channel_bits();
    if (bit == 0) continue;
    const uint8_t* lowest = picture_.lowest().row(y, channel);
    const uint8_t* highest = picture_.highest().row(y, channel);
    expect_from_bins(lowest, highest, inside, static_cast<int8_t>(view.step + ladder_.noise_bins()),
                     static_cast<int8_t>(view.step + 1 - ladder_.noise_bins()), bit, ones, zeros);
    if (uses_guesses) {
      const uint8_t* guesses =
          view.packing == Packing::kOr ? brightest_guess_.data() : guesses_.row(y, channel);
      expect_from_guesses(lowest, highest, guesses, inside, limits, bit, ones, zeros);
    }
  }
  lit_channels_.clear();
  if (view.packing != Packing::kOr) return;
  lit_channels_ = ones_;
  for (int x = reached.begin; x < reached.end; ++x) {
    ones[x] = ones[x] != 0 ? 7 : 0;
    zeros[x] = zeros[x] == 7 ? 7 : 0;
  }
}

uint8_t ChangeFinder::conflict_with_all(uint8_t sample, Range pixels) const {
  uint8_t bits = 7;
  for (int x = pixels.begin; x < pixels.end; ++x) bits &= conflict(sample, x);
  // Between dim blue and dim red there is a moment when neither channel is lit.
  for (int x = pixels.begin; x < pixels.end && sample == 0 && !lit_channels_.empty(); ++x)
    bits &= lit_channels_[x + kMargin];
  return bits;
}

bool ChangeFinder::is_far_from_threshold(int x, int y, View view, uint8_t bits) const {
  constexpr double kFar = 35;
  const Rgb colour = picture_.colour_at(x, y);
  for (size_t channel = 0; channel < 3; ++channel) {
    if ((bits & kChannelBits[channel]) != 0 &&
        std::abs(colour[channel] - ladder_.threshold(view.step)) > kFar)
      return true;
  }
  return false;
}

Range ChangeFinder::examine(int y, View view, const SampleMap& line, Trust trust) {
  const Range columns = line.columns();
  expect(y, view, columns, trust);
  runs_.clear();
  changed_bits_ = 0;
  pixels_.clear();
  far_from_any_edge_ = longest_streak_ = longest_streak_in_the_open_ = 0;
  int streak = 0;
  int streak_in_the_open = 0;
  const Kernels& kernels = simd_kernels();
  const uint8_t* seen = line.nearest();
  Range span;
  for (int x = columns.begin;; ++x) {
    x += static_cast<int>(
        kernels.find_conflict(seen + x, &ones_[x + kMargin], &zeros_[x + kMargin], columns.end - x));
    if (x >= columns.end) return span;
    const Range reach = line.reach(x).within(Range{x, x + 1}.grown(kMargin - kFarFromEdges));
    uint8_t bits = conflict_with_all(seen[x], reach);
    if (const auto other = bits == 0 ? line.second_opinion(x) : std::nullopt)
      bits = conflict(seen[x], x) & conflict(*other, x);
    if (bits == 0) continue;
    changed_bits_ |= bits;
    const int samples_on = span.empty() ? 2 : line.sample_of(x) - line.sample_of(span.end - 1);
    if (samples_on > 0) {
      const bool clear = is_far_from_threshold(x, y, view, bits);
      streak = clear ? (samples_on == 1 ? streak : 0) + 1 : 0;
      streak_in_the_open = clear && conflict_with_all(seen[x], reach.grown(2)) != 0
                               ? (samples_on == 1 ? streak_in_the_open : 0) + 1
                               : 0;
      // In the OR view two colours look alike, but a sample on the boundary between them can be dark. A lone
      // dark sample there is no change.
      const bool may_be_a_seam = view.packing == Packing::kOr && seen[x] == 0 && trust != Trust::kNothing;
      if (streak_in_the_open > (may_be_a_seam ? 1 : 0) && far_from_any_edge_ < 2 &&
          conflict_with_all(seen[x], reach.grown(kFarFromEdges)) != 0)
        ++far_from_any_edge_;
      longest_streak_ = std::max(longest_streak_, streak);
      longest_streak_in_the_open_ = std::max(longest_streak_in_the_open_, streak_in_the_open);
    }
    pixels_.push_back(x);
    span.include(x);
    const Range run = Range{x, x + 1}.grown(kSurroundings).within({0, picture_.width()});
    if (runs_.empty() || runs_.back().end < run.begin) runs_.push_back(run);
    runs_.back().end = run.end;
  }
}

void ChangeFinder::note_guess(int y, Range columns) {
  for (int channel = 0; channel < 3; ++channel) {
    std::copy_n(picture_.shown().pixels.row(y, channel) + columns.begin, columns.size(),
                guesses_.row(y, channel) + columns.begin);
  }
}

void ChangeFinder::note_knowledge(int y, Range columns) {
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t* lowest = picture_.lowest().row(y, channel);
    const uint8_t* highest = picture_.highest().row(y, channel);
    const uint8_t* shown = picture_.shown().pixels.row(y, channel);
    uint8_t* guesses = guesses_.row(y, channel);
    for (int x = columns.begin; x < columns.end; ++x) {
      if (highest[x] - lowest[x] <= std::min(kNearlyKnownBins, ladder_.steps() - 1)) guesses[x] = shown[x];
    }
  }
}

void ChangeFinder::repaint(int y, Range columns, View view, const SampleMap& line, const Paint& paint) {
  columns = columns.within(line.columns());
  for (int x = columns.begin; x < columns.end; ++x) {
    const bool lit = line.nearest()[x] != 0;
    if (lit == paint.always || lit != palette_.is_lit(picture_.colour_at(x, y), view))
      picture_.paint(x, y, paint.colours[lit ? 1 : 0]);
  }
  note_guess(y, columns);
}

}  // namespace vgac
