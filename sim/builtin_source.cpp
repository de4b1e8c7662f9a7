#include <fmt/core.h>

#include <array>
#include <cmath>
#include <functional>

#include "image/font.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"
#include "sim/source.hpp"
#include "sim/timings.hpp"

namespace vgac::sim {
namespace {

using image::Colour;
using image::Image;
using image::rgb;

class Animation final : public Source {
 public:
  using Painter = std::function<Image(int width, int height, long step)>;

  Animation(Timing timing, Duration period, Painter paint)
      : timing_(std::move(timing)), period_(period), paint_(std::move(paint)) {}

  const Scene* scene_at(Instant time) override {
    const long step = time.time_since_epoch() / period_;
    if (!scene_ || step != step_) {
      step_ = step;
      scene_.emplace(paint_(timing_.horizontal.active, timing_.vertical.active, step), timing_,
                     Instant(step * period_));
    }
    return &*scene_;
  }

 private:
  Timing timing_;
  Duration period_;
  Painter paint_;
  long step_ = 0;
  std::optional<Scene> scene_;
};

Colour text_colour(int index) {
  if (index == 6) return rgb(170, 85, 0);
  const auto level = [&](int bit) { return (index >> bit & 1) * 170 + (index >> 3) * 85; };
  return rgb(level(2), level(1), level(0));
}

/// A console on which somebody types, a step every 250 ms.
Image paint_console(int width, int height, long step) {
  constexpr std::string_view kTyped = "echo The quick brown fox jumps over the lazy dog";
  constexpr int kScale = 2;
  constexpr int kLine = image::kCellHeight * kScale;
  Image screen(width, height);
  screen.fill(0, 0, width, kLine + 4, text_colour(1));
  image::draw_text(screen, 12, 2, fmt::format("vgaC simulated PC, {}x{}", width, height), text_colour(15),
                   kScale);
  image::draw_text(screen, 12, 2 * kLine, "One bit a colour, one megabyte a second.", text_colour(7), kScale);
  image::draw_text(screen, 12, 3 * kLine, fmt::format("Up for {} s", step / 4), text_colour(10), kScale);
  for (int index = 0; index < 16; ++index) {
    const int left = index * width / 16;
    screen.fill(left, height * 3 / 4, width / 16 + 1, height, text_colour(index));
    image::draw_text(screen, left + 8, height * 3 / 4 - kLine - 2, fmt::format("{:X}", index),
                     text_colour(index), kScale);
  }
  const std::string line =
      fmt::format("# {}", kTyped.substr(0, static_cast<size_t>(step) % (kTyped.size() + 12)));
  image::draw_text(screen, 12, 6 * kLine, line + (step % 4 < 2 ? "_" : ""), text_colour(7), kScale);
  return screen;
}

/// Two bits a channel through resistors of 1.5 k and 680 ohms, in blocks of four pixels.
Image paint_homebuilt() {
  constexpr std::array kLevels = {0, 79, 176, 255};
  const auto colour = [&](int code) {
    return rgb(kLevels[code >> 4], kLevels[code >> 2 & 3], kLevels[code & 3]);
  };
  Image screen(160, 120, colour(1));
  image::draw_text(screen, 8, 4, "74-series VGA, 64 colours", colour(63));
  for (int code = 0; code < 64; ++code) screen.fill(code % 8 * 20, 24 + code / 8 * 12, 20, 12, colour(code));
  return screen;
}

Image paint_counting_pattern(int width, int height) {
  Image screen(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) screen.row(y)[x] = rgb(x & 0xff, y & 0xff, (x + y) / 8 & 0xff);
  }
  return screen;
}

/// Every pixel changes in every frame, as in a mode 13 demo.
Image paint_plasma(int /*width*/, int /*height*/, long step) {
  Image screen(320, 200);
  const double time = static_cast<double>(step) / 35;
  std::array<Colour, 256> palette{};
  for (size_t index = 0; index < palette.size(); ++index) {
    const auto level = [&](double turn) {
      return static_cast<int>(127.5 + 127 * std::sin(static_cast<double>(index) / 40.7 + turn));
    };
    palette[index] = rgb(level(0), level(2.1), level(4.2));
  }
  std::array<int, 320> columns{};
  for (int x = 0; x < 320; ++x) columns[x] = static_cast<int>(70 * std::sin(x / 41.0 + time));
  for (int y = 0; y < 200; ++y) {
    const auto wave = static_cast<int>(70 * std::sin(y / 29.0 - time * 0.7) + time * 30);
    for (int x = 0; x < 320; ++x) screen.row(y)[x] = palette[(columns[x] + wave + x / 3) & 0xff];
  }
  return screen;
}

}  // namespace

std::unique_ptr<Source> builtin_source(std::string_view name, const std::optional<Timing>& timing) {
  const auto timing_or = [&](std::string_view usual) { return timing.value_or(timing_from_text(usual)); };
  const auto parts = split(lower_case(name), "=#");
  const std::string kind = parts.empty() ? "" : parts[0];
  if (kind == "moving") return std::make_unique<Animation>(timing_or("720x400@70"), 250ms, paint_console);
  if (kind == "plasma") return std::make_unique<Animation>(timing_or("640x400@70"), 28571us, paint_plasma);
  if (kind == "homebuilt") {
    return scripted_source(
        {Scene(paint_homebuilt(), timing_or("25.0 640 656 752 800 480 490 492 525 -hsync -vsync"))});
  }
  const Timing transmitter = timing_or("1920x1080@60");
  if (kind == "pattern") {
    return scripted_source({Scene(
        paint_counting_pattern(transmitter.horizontal.active, transmitter.vertical.active), transmitter)});
  }
  const long colour = parts.size() > 1 ? parse_integer(parts[1], 16).value_or(-1) : 0x00aaff;
  if (kind == "colour" && colour >= 0 && colour <= 0xffffff) {
    return scripted_source({Scene(Image(1, 1, static_cast<Colour>(colour)), transmitter)});
  }
  throw InputError(
      fmt::format("unknown built-in source '{}'; choose moving, plasma, homebuilt, pattern or colour=RRGGBB",
                  printable(name)));
}

}  // namespace vgac::sim
