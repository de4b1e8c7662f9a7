#pragma once

#include <functional>
#include <utility>

#include "libvgac/picture/model/views.hpp"
#include "libvgac/picture/tuning.hpp"

namespace vgac {

/// A colour is a number in the palette. A pixel that has none of them is *free*, and has levels of its own.
constexpr int kMostColours = 127;
constexpr uint8_t kFree = kMostColours;
using ColourSet = std::bitset<kMostColours + 1>;
template <typename Value>
using ByColour = std::array<Value, kMostColours + 1>;

/// The most by which any channel differs.
int distance_between(const Shade& one, const Shade& other);
/// Each channel at the nearest text level.
std::array<uint8_t, 3> nearest_text_colour(std::array<uint8_t, 3> levels);

/// The flat colours that the screen has shown, each as far as it has been measured.
class Palette {
 public:
  /// The usual colours of text. Each screen begins with these, since no probe may cross any text.
  enum Usual : uint8_t { kBlack, kGrey, kWhite };

  enum class State : uint8_t {
    /// Its levels are known only as well as a probe tells them.
    kRough,
    kGauged,
    /// It is one step of a gradient. It serves for a sketch, but its pixels end up free.
    kGraded,
  };

  /// A level lies between these two.
  struct Bounds {
    [[nodiscard]] float width() const { return high - low; }
    [[nodiscard]] float middle() const { return (low + high) / 2; }

    float low = 0;
    float high = 255;
  };

  /// `views` must outlive it.
  explicit Palette(const Views& views);

  /// The colours that are in use, in the order of their numbers.
  [[nodiscard]] const std::vector<uint8_t>& colours() const { return in_use_; }
  [[nodiscard]] const Shade& shade(int colour) const { return entries_[colour].shade; }
  /// The colour that began as this one. It may have turned out somewhat otherwise, and is free if it is gone.
  [[nodiscard]] uint8_t usual(Usual which) const { return successor_of(usual_[which]); }
  [[nodiscard]] bool is_usual(uint8_t colour) const {
    return colour == usual(kBlack) || colour == usual(kGrey) || colour == usual(kWhite);
  }
  /// No channel reaches any threshold.
  [[nodiscard]] bool is_black(uint8_t colour) const {
    return colour != kFree && shade(colour).levels == Shade().levels;
  }
  [[nodiscard]] State state(int colour) const { return entries_[colour].state; }
  [[nodiscard]] Bounds bounds(int colour, int channel) const { return entries_[colour].bounds[channel]; }
  /// The part of those bounds that thresholds could still narrow.
  [[nodiscard]] Bounds within_reach(int colour, int channel) const;
  /// Above the thresholds' reach, any level of the colour's is as good as another.
  [[nodiscard]] int distance_from(int colour, const Shade& other) const;
  /// What a pixel that was given this colour has now, since two colours can turn out to be one.
  [[nodiscard]] uint8_t successor_of(uint8_t colour) const {
    const uint8_t successor = entries_[colour].successor;
    return entries_[successor].is_retired ? kFree : successor;
  }
  /// So much of the screen is graded that it is a picture, and has no use for more colours.
  [[nodiscard]] bool is_of_a_picture() const { return is_of_a_picture_; }
  void set_of_a_picture(bool is_of_one) { is_of_a_picture_ = is_of_one; }
  /// Rises with each change that pixels must follow.
  [[nodiscard]] uint64_t version() const { return version_; }

  /// Adds the colour of a flat run of free pixels. False if it may be one that is there, or there is no room.
  bool found(const Shade& seen);
  /// Takes in a measurement. One that contradicts the bounds so far replaces them.
  void narrow(int colour, int channel, Bounds measured);
  /// Its samples stray further in this channel than the noise and its bounds explain.
  void add_doubt(int colour, int channel);
  void set_state(int colour, State state);
  /// Its pixels become free, and its number stays taken until the next screen. What was only the blur of
  /// another colour's edges is not found again until then.
  void retire(uint8_t colour, bool is_blur);
  /// The colours whose pixels should be estimated anew, since the last call.
  ColourSet take_news() { return std::exchange(news_, {}); }
  /// For a new screen, whose colours may only be like these. Those that are not `kept` make room, and their
  /// pixels become free.
  void loosen(const ColourSet& kept);
  /// The front end is better known, and gives what was a level in a channel this one.
  void rescale(const std::function<float(int, float)>& level_now);

 private:
  struct Entry {
    std::array<Bounds, 3> bounds;
    /// By the gauge alone.
    std::array<Bounds, 3> measured;
    std::array<float, 3> added_doubts{};
    Shade shade;
    State state = State::kRough;
    uint8_t successor = kFree;
    bool is_retired = false;
    bool is_blur = false;
  };

  /// Bounds that reach beyond the thresholds say nothing of that side.
  [[nodiscard]] Bounds around(int channel, float level, float reach) const;
  void add(uint8_t colour, const std::array<Bounds, 3>& bounds);
  void sum_up(int colour);
  void merge_twins(int colour);

  const Views& views_;
  ByColour<Entry> entries_;
  std::vector<uint8_t> in_use_;
  std::array<uint8_t, 3> usual_{};
  bool is_of_a_picture_ = false;
  ColourSet news_;
  uint64_t version_ = 1;
};

}  // namespace vgac
