#include "libvgac/capture/bias_probe.hpp"

#include <bit>
#include <cmath>

#include "libvgac/capture/bands.hpp"
#include "libvgac/capture/sampling.hpp"

namespace vgac {
namespace {

int edges_in(const Frame& frame, Range rows) {
  int edges = 0;
  for (int y = rows.begin; y < rows.end; ++y) {
    bool was_lit = false;
    for (int x = 0; x <= frame.width(); ++x) {
      const bool lit = x < frame.width() && (frame.pixels.row(y, 0)[x] | frame.pixels.row(y, 1)[x] |
                                             frame.pixels.row(y, 2)[x]) != 0;
      edges += lit != was_lit ? 1 : 0;
      was_lit = lit;
    }
  }
  return edges;
}

}  // namespace

BiasProbe::BiasProbe(CaptureUnit& unit, const Geometry& geometry, const Frame& shown, int buffer_bytes)
    : unit_(unit) {
  constexpr int kEnoughEdges = 1500;
  constexpr int kMostRows = 240;
  // The strip takes in a little of the blanking, because on a screen of one colour the picture's own ends are
  // the only edges.
  const Range columns = Range{0, geometry.width}.grown(2);
  const Lattice lattice{
      std::max(2, static_cast<int>(columns.size() * geometry.pitch / Window::kMostDots) + 1), 0};
  const int most_rows = std::min(buffer_bytes, 8192) /
                        line_bytes(window_for(geometry, columns, lattice, {}).dots, Packing::kOr);
  std::vector<std::pair<int, Range>> bands;
  for (const Range rows : split_evenly({0, geometry.height}, most_rows))
    bands.emplace_back(edges_in(shown, rows), rows);
  std::ranges::sort(bands, {}, [](const auto& band) { return std::pair(-band.first, band.second.begin); });
  int total = 0;
  for (const auto& [edges, rows] : bands) {
    // A row that looks blank may only be too dim for the present threshold, or BIAS may work the other way
    // round from what we assume. So if no row is known to have edges, all rows are tried.
    if ((edges == 0 && total > 0) || total >= kEnoughEdges || std::ssize(strips_) * most_rows >= kMostRows)
      break;
    total += edges;
    strips_.push_back({{lattice.divider, Packing::kOr, 0}, window_for(geometry, columns, lattice, rows)});
  }
  std::ranges::sort(strips_, {}, [](const Strip& strip) { return strip.window.first_line; });
}

BiasProbe::Light BiasProbe::light_in(const CaptureReply& reply, Range lines) {
  Light light;
  for (int line = lines.begin; line < lines.end; ++line) {
    uint8_t before = 0;
    for (const uint8_t byte : reply.line(line)) {
      light.samples += std::popcount(byte);
      light.edges += std::popcount(static_cast<uint8_t>(byte ^ (byte >> 1 | before << 7)));
      before = byte;
    }
  }
  return light;
}

BiasProbe::Light BiasProbe::light_at(uint8_t bias) {
  Light total;
  std::vector<Light>& by_line = line_light_[bias == 0 ? 0 : 1];
  by_line.clear();
  for (Strip strip : strips_) {
    strip.setting.bias = bias;
    const CaptureReply reply = unit_.capture_now(strip);
    for (int line = 0; line < strip.window.lines; ++line) {
      const Light light = light_in(reply, {line, line + 1});
      total += light;
      if (light.edges > most_edges_)
        std::tie(most_edges_, busiest_line_) = std::pair(light.edges, strip.window.first_line + line);
      by_line.push_back(light);
    }
  }
  return total;
}

BiasDirection BiasProbe::direction() {
  const BiasDirection first = compare_ends();
  if (first != BiasDirection::kNone) return first;
  // Deciding that BIAS does nothing costs all colours but eight, so it is checked again at another phase. If
  // the sampling rate is in step with the dot clock, one phase can miss every edge.
  for (Strip& strip : strips_) ++strip.window.delay;
  return compare_ends();
}

BiasDirection BiasProbe::compare_ends() {
  const Light before = light_at(0);
  const Light between = light_at(255);
  const Light after = light_at(0);
  const double edges = std::max({before.edges, between.edges, after.edges});
  const double lost = (before.samples + after.samples) / 2.0 - between.samples;
  const double drift = std::abs(before.samples - after.samples);
  found_content_ = edges > 0;
  // Jitter makes some strokes a sample wider or narrower at random, whereas a working bias changes every edge
  // by about a tenth of a sample. The difference in light must exceed what jitter explains.
  const double noise = 0.45 * std::sqrt(edges);
  if (std::abs(lost) > 0.05 * edges + 3 * noise + 2 * drift)
    return lost > 0 ? BiasDirection::kRising : BiasDirection::kFalling;
  const bool surely_nothing = std::abs(lost) + drift / 2 + 2.5 * noise < 0.1 * edges;
  return surely_nothing ? BiasDirection::kNone : BiasDirection::kUnknown;
}

std::optional<Duration> BiasProbe::time_to_cross(Strip strip, uint8_t from, uint8_t to, int before,
                                                 int after) {
  for (const Duration notice : {1500us, 3000us, 6000us, 10000us, 15000us, 21000us}) {
    strip.setting.bias = from;
    unit_.settle_at(strip.setting);
    strip.setting.bias = to;
    const auto [reply, elapsed] = unit_.capture_unsettled(strip, notice);
    if (std::abs(light_in(reply, {0, strip.window.lines}).samples - after) * 3 < std::abs(before - after))
      return elapsed;
  }
  return std::nullopt;
}

std::optional<Duration> BiasProbe::settle() {
  // The few lines on which the light differs most, if that stands well clear of jitter.
  constexpr int kLines = 8;
  int most = 0;
  Strip best;
  std::array<int, 2> light{};
  size_t first = 0;
  for (const Strip& strip : strips_) {
    for (int line = 0; line + kLines <= strip.window.lines; ++line) {
      std::array<Light, 2> sums{};
      for (size_t end = 0; end < 2; ++end) {
        for (const Light& one : std::span(line_light_[end]).subspan(first + line, kLines)) sums[end] += one;
      }
      const auto noise = static_cast<int>(5 * std::sqrt(std::max(sums[0].edges, sums[1].edges)));
      const int clear = std::abs(sums[0].samples - sums[1].samples) - noise;
      if (clear <= most) continue;
      most = clear;
      best = strip;
      best.window.first_line += line;
      best.window.lines = kLines;
      light = {sums[0].samples, sums[1].samples};
    }
    first += strip.window.lines;
  }
  if (most == 0) return std::nullopt;
  // The light changes after some share of the threshold's way up, and after the rest of it on the way down.
  const auto up = time_to_cross(best, 0, 255, light[0], light[1]);
  const auto down = up ? time_to_cross(best, 255, 0, light[1], light[0]) : std::nullopt;
  if (!up || !down) return std::nullopt;
  return std::min(*up + *down, BoardProfile::kSlowestSettle);
}

}  // namespace vgac
