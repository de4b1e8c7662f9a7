#pragma once

#include "libvgac/capture/sampling.hpp"
#include "libvgac/compat/picture.hpp"

namespace vgac {

/// What to expect of a channel whose coarse steps are still to come.
enum class Trust : uint8_t {
  kNothing,
  /// Its shown level, until the lowest step has seen it lit. After that, a level that is noisy in this view
  /// would pass for change without end.
  kEarlyGuesses,
  kAllGuesses,
};

/// Compares captured lines with the picture. Only what neither noise nor jitter can explain is a change.
class ChangeFinder {
 public:
  ChangeFinder(Picture& picture, const Ladder& ladder, const Palette& palette);

  /// Returns the span of the changed pixels, whose surroundings changed_runs() then lists.
  Range examine(int y, View view, const SampleMap& line, Trust trust);
  [[nodiscard]] std::span<const Range> changed_runs() const { return runs_; }
  [[nodiscard]] std::span<const int> changed_pixels() const { return pixels_; }
  /// What speaks for more than a pixel that votes got wrong: how many samples side by side show the change,
  /// and how many of them lie in a spot that was known to be flat.
  [[nodiscard]] int longest_streak() const { return longest_streak_; }
  [[nodiscard]] int longest_streak_in_the_open() const { return longest_streak_in_the_open_; }
  [[nodiscard]] bool is_far_from_any_edge() const { return far_from_any_edge_ > 1; }
  /// The 0grb bits in which the line differed.
  [[nodiscard]] uint8_t changed_bits() const { return changed_bits_; }

  /// Takes what these pixels show now for the guess that later one-bit lines are held to.
  void note_guess(int y, Range columns);
  /// The same, but a guess that colour passes are still working on stays as it was made.
  void note_knowledge(int y, Range columns);

  struct Paint {
    std::array<Rgb, 2> colours{};
    /// Pixels with this bit are painted even where they agree, so that no old colour stays under new text.
    std::optional<bool> always;
  };
  /// Shows a one-bit line's likeliest colours in these columns.
  void repaint(int y, Range columns, View view, const SampleMap& line, const Paint& paint);

 private:
  /// Pixels beyond each end, which a sample may reach.
  static constexpr int kMargin = 28;

  void expect(int y, View view, Range columns, Trust trust);
  [[nodiscard]] uint8_t conflict(uint8_t sample, int x) const {
    return (ones_[x + kMargin] & ~sample) | (zeros_[x + kMargin] & sample);
  }
  [[nodiscard]] bool is_far_from_threshold(int x, int y, View view, uint8_t bits) const;
  [[nodiscard]] uint8_t conflict_with_all(uint8_t sample, Range pixels) const;

  Picture& picture_;
  const Ladder& ladder_;
  const Palette& palette_;
  /// One-bit lines are compared with these, and not with the levels that are shown. Otherwise a colour pass
  /// and a look could disagree about a pixel that lies between their thresholds, and change it back and forth
  /// for ever.
  Planes guesses_;
  std::vector<uint8_t> brightest_guess_;
  /// By column plus kMargin: the bits that a sample must have, and must not.
  std::vector<uint8_t> ones_;
  std::vector<uint8_t> zeros_;
  /// For OR, `ones_` channel by channel. Empty for other views.
  std::vector<uint8_t> lit_channels_;
  std::vector<Range> runs_;
  std::vector<int> pixels_;
  int far_from_any_edge_ = 0;
  int longest_streak_ = 0;
  int longest_streak_in_the_open_ = 0;
  uint8_t changed_bits_ = 0;
};

}  // namespace vgac
