#include "libvgac/capture/look_style.hpp"

#include <utility>

#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

/// Colours are counted by their nearest text levels, two bits a channel.
constexpr int kColours = 64;

struct Census {
  std::array<int, kColours> pixels{};
  /// How often the first colour gives way to the second along a row.
  std::array<std::array<int, kColours>, kColours> edges{};
  int rows = 0;
};

/// A prime stride does not fall in step with rows of text.
constexpr int kStride = 5;

Census take_census(const Canvas& canvas, bool with_guesses) {
  Census census;
  for (int y = 0; y < canvas.height(); y += kStride) {
    const CanvasRow& row = canvas.row(y);
    if (row.wants.is_guess && !with_guesses) continue;
    ++census.rows;
    const auto [red, green, blue] = row.readings_from(0);
    const auto code_at = [&](int x) {
      return (red[x] + 42) / 85 << 4 | (green[x] + 42) / 85 << 2 | (blue[x] + 42) / 85;
    };
    for (int x = 0, before = code_at(0); x < canvas.width(); ++x) {
      const int code = code_at(x);
      ++census.pixels[code];
      if (code != before) ++census.edges[before][code];
      before = code;
    }
  }
  return census;
}

Rgb readings_of(int code, const ColourMap& colours) {
  return {colours.nearest(0, kTextLevels[code >> 4]), colours.nearest(1, kTextLevels[code >> 2 & 3]),
          colours.nearest(2, kTextLevels[code & 3])};
}

}  // namespace

LookStyle LookStyle::plain(const Thresholds& thresholds, const ColourMap& colours) {
  const uint8_t bias = thresholds.look_bias();
  const Rgb grey = {colours.reading_of(0, 170), colours.reading_of(1, 170), colours.reading_of(2, 170)};
  return {.view = {Packing::kOr, bias}, .level = thresholds.level_at(bias), .paints = {Rgb{}, grey}};
}

bool LookStyle::is_lit(const Rgb& readings) const {
  const uint8_t bits = view.channel_bits();
  const auto lit_in = [&](size_t channel) {
    return (bits & kChannelBits[channel]) != 0 && readings[channel] > level;
  };
  return lit_in(0) || lit_in(1) || lit_in(2);
}

std::optional<LookStyle> LookStyle::for_screen(const Canvas& canvas, const Thresholds& thresholds,
                                               const ColourMap& colours, View present, bool in_motion) {
  const Census census = take_census(canvas, in_motion);
  if (census.rows * kStride * 4 < canvas.height() * 3) return std::nullopt;
  const auto edges_where = [&](const auto& separates) {
    double edges = 0;
    for (int from = 0; from < kColours; ++from) {
      for (int to = 0; to < kColours; ++to)
        edges += census.edges[from][to] > 0 && separates(from, to) ? census.edges[from][to] : 0;
    }
    return edges;
  };
  LookStyle best = plain(thresholds, colours);
  double most = -1;
  for (int zone = 0; zone < thresholds.count(); ++zone) {
    for (const Packing packing : {Packing::kOr, Packing::kGreen, Packing::kRed, Packing::kBlue}) {
      LookStyle tried = best;
      tried.view = {packing, thresholds.look_bias(zone)};
      tried.level = thresholds.level_at(tried.view.step);
      tried.is_plain = most < 0;
      const double edges =
          (tried.view == present && !tried.is_plain ? 1.2 : 1) * edges_where([&](int from, int to) {
            return tried.is_lit(readings_of(from, colours)) != tried.is_lit(readings_of(to, colours));
          });
      // The plain view shows everything that is lit, so another replaces it only if that shows many more
      // edges.
      if (edges <= most * (best.is_plain ? 1.5 : 1.05)) continue;
      most = edges;
      best = tried;
    }
  }
  best.is_two_tone = most >= 0.45 * edges_where([](int, int) { return true; });
  std::array<int, 2> commonest{};
  for (int code = 0; code < kColours; ++code) {
    const size_t side = best.is_lit(readings_of(code, colours)) ? 1 : 0;
    if (census.pixels[code] <= commonest[side]) continue;
    commonest[side] = census.pixels[code];
    best.paints[side] = readings_of(code, colours);
  }
  // What looks find lit is mostly new text, so it gets the colour of the text that is there, and not that of
  // a panel.
  double most_edges = 0;
  for (int code = 0; code < kColours && !in_motion; ++code) {
    if (census.pixels[code] == 0 || !best.is_lit(readings_of(code, colours))) continue;
    const double edges =
        edges_where([&](int from, int to) { return from == code && !best.is_lit(readings_of(to, colours)); });
    if (edges > std::exchange(most_edges, std::max(edges, most_edges)))
      best.paints[1] = readings_of(code, colours);
  }
  // Looks use link time that colour captures could have had. On a screen in motion they are worth that only
  // if the two colours that they paint make up most of the picture.
  if (in_motion) best.is_two_tone &= 2 * (commonest[0] + commonest[1]) > census.rows * canvas.width();
  return best;
}

}  // namespace vgac
