#pragma once

#include <filesystem>

#include "sim/source.hpp"

namespace vgac::test {

using image::Image;

/// The recorded screens: VGAC_SCREENS if that is set, else the ones in the source tree.
std::filesystem::path screens_folder();
Image screen(const std::string& name);
/// With the usual timing for its size, unless one is named.
sim::Scene scene(const Image& picture, std::string_view timing = {}, Duration start = {});
/// The frames of a recording, the first from time 0 and the rest `delay` later than their names say.
std::vector<sim::Scene> recording(const std::string& name, Duration delay);

/// The same for a folder of `cases`.
std::vector<sim::Scene> recorded_case(const std::string& name);

/// Copies of a picture, side by side, to fill another size.
Image tiled(const Image& picture, int width, int height);
/// The top left corner of a boot log, on a black screen of this size.
Image few_lines_of_text(int width, int height);
/// With its outermost pixels white.
Image framed(Image picture);

enum class Match : uint8_t {
  /// Each channel within 42.
  kRight,
  kIdentical,
  /// Lit, above 42, in the same channels.
  kSameChannels,
  /// Lit in the same pixels, in whatever colour.
  kReadable,
};

/// All of them, if the sizes differ. Where the source's margin is black the picture may sit 2 pixels aside.
/// It stops counting at `enough`.
long wrong_pixels(const Image& shown, const Image& source, Match match = Match::kRight,
                  long enough = 1L << 30);

/// Above 42 in some channel.
bool is_lit(image::Colour colour);
/// The most pixels that best_shift() allows.
int most_shift(const sim::Scene& source);
/// The signal does not say how late colour comes, so where the source's margin is black the picture may sit
/// up to 100 ns aside. This is by how many pixels it does.
int best_shift(const Image& shown, const sim::Scene& source);
/// The pixels that are not *clean*. A clean pixel has the one colour that stands for its source colour all
/// over the screen, and that colour is within 24 of the source's in each channel.
long unclean_pixels(const Image& shown, const sim::Scene& source);

}  // namespace vgac::test
