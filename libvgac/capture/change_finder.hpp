#pragma once

#include "libvgac/capture/picture.hpp"
#include "libvgac/capture/sampling.hpp"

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
  /// Signs that the change is more than a pixel that votes got wrong: two samples side by side show it, or
  /// one does in a spot that was known to be flat.
  [[nodiscard]] bool was_seen_twice() const { return seen_twice_; }
  [[nodiscard]] bool was_in_flat_spot() const { return in_flat_spot_; }
  /// The 0grb bits in which the line differed.
  [[nodiscard]] uint8_t changed_bits() const { return changed_bits_; }

  struct Paint {
    std::array<Rgb, 2> colours{};
    /// Pixels with this bit are painted even where they agree, so that no old colour stays under new text.
    std::optional<bool> always;
  };
  /// Shows a one-bit line's likeliest colours in these columns.
  void repaint(int y, Range columns, View view, const SampleMap& line, const Paint& paint);
  /// Also believes the samples that jitter could explain, as is best in a row that has changed anyway.
  void repaint_strays(int y, View view, const SampleMap& line, const Paint& paint);

 private:
  /// Pixels beyond each end, which a sample may reach.
  static constexpr int kMargin = 8;

  void expect(int y, View view, Range columns, Trust trust);
  [[nodiscard]] uint8_t conflict(uint8_t sample, int x) const {
    return (ones_[x + kMargin] & ~sample) | (zeros_[x + kMargin] & sample);
  }
  [[nodiscard]] uint8_t conflict_with_all(uint8_t sample, Range pixels) const;

  Picture& picture_;
  const Ladder& ladder_;
  const Palette& palette_;
  /// By column plus kMargin: the bits that a sample must have, and must not.
  std::vector<uint8_t> ones_;
  std::vector<uint8_t> zeros_;
  std::vector<Range> runs_;
  std::vector<int> pixels_;
  bool seen_twice_ = false;
  bool in_flat_spot_ = false;
  uint8_t changed_bits_ = 0;
};

}  // namespace vgac
