#pragma once

#include "tests/support/rig.hpp"

namespace vgac::test {

/// Draws text in the VGA card's own font, which a recording has all the characters of.
class Terminal {
 public:
  static constexpr int kCellHeight = 16;

  /// A text mode has cells of 9 pixels, and a framebuffer console of 8.
  explicit Terminal(int cell_width = 9);

  void draw(Image& picture, int line, int column, std::string_view text, image::Colour ink = 0xaaaaaa,
            image::Colour paper = 0) const;

 private:
  using Glyph = std::array<std::array<bool, 9>, kCellHeight>;

  int cell_width_;
  std::map<char, Glyph> glyphs_;
};

/// A source whose picture is drawn step by step, since thousands of scenes would not fit in memory.
class SteppedSource final : public sim::Source {
 public:
  /// Changes the picture if the next step is due by that time, and returns when that was.
  using Step = std::function<std::optional<Instant>(Image&, Instant)>;

  SteppedSource(const Image& first, Step step) : scene_(scene(first)), step_(std::move(step)) {}
  const sim::Scene* scene_at(Instant time) override {
    while (const auto since = step_(scene_.picture, time)) scene_.since = *since;
    return &scene_;
  }

 private:
  sim::Scene scene_;
  Step step_;
};

}  // namespace vgac::test
