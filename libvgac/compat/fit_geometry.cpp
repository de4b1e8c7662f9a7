#include "libvgac/compat/fit_geometry.hpp"

#include <cmath>

namespace vgac {
namespace {

constexpr double kUsualDelayNs = 5;
/// The most by which a threshold moves an edge.
constexpr double kEdgeShiftNs = 2;
constexpr double kFirmErrorNs = 0.5;

/// The lit pixels, numbered from the geometry's origin.
Range lit_columns(const Evidence& evidence, const Geometry& geometry) {
  const Range ticks = evidence.lit_ticks();
  if (ticks.empty()) return {};
  const auto light = evidence.light();
  const auto pixel = [&](double tick) { return (tick - geometry.origin) / geometry.pitch; };
  // What is certain: a lit sample, taken up to a tick late, was within a lit pixel or just beside one.
  const double doubt = geometry.ticks_in(kEdgeShiftNs) + (geometry.measured ? geometry.error : 0);
  const auto first = static_cast<int>(std::floor(pixel(ticks.begin + 1 + doubt)));
  const auto last = static_cast<int>(std::floor(pixel(ticks.end - 1 - doubt)));
  Range columns{std::min(first, last), std::max(first, last) + 1};
  if ((!geometry.measured && !geometry.undersampled()) || ticks.size() < 4) return columns;

  // Where many lines reach the end, the share of them that jitter carried across it places it more closely.
  constexpr float kManyLines = 24;
  const double spread = geometry.ticks_in(1);
  if (const float lines = std::max(light[ticks.begin], light[ticks.begin + 1]); lines >= kManyLines) {
    columns.begin = std::min(
        columns.begin,
        static_cast<int>(std::lround(pixel(ticks.begin + 1.0 - light[ticks.begin] / lines + spread))));
  }
  if (const float lines = std::max(light[ticks.end - 1], light[ticks.end - 2]); lines >= kManyLines) {
    columns.end = std::max(
        columns.end,
        static_cast<int>(std::lround(pixel(ticks.end - 1.0 + light[ticks.end - 1] / lines - spread))));
  }
  return columns;
}

/// The window moved as little as holds `lit`, and widened only if no move can.
Range holding(Range window, Range lit) {
  if (lit.empty()) return window;
  if (lit.size() > window.size()) return lit;
  const int shift = std::max(0, lit.end - window.end) + std::min(0, lit.begin - window.begin);
  return {window.begin + shift, window.end + shift};
}

struct Trial {
  Geometry geometry;
  DotClock clock;
  double doubt = 0;
};

Trial try_candidate(const Candidate& candidate, const Evidence& evidence, const SignalFacts& facts,
                    const std::optional<Geometry>& previous) {
  const Axis& horizontal = candidate.timing.horizontal;
  const Axis& vertical = candidate.timing.vertical;
  const DotClock clock = fit_dot_clock(evidence, facts.line, horizontal.total(), tick_rate(facts.build));
  Geometry geometry{.build = facts.build,
                    .timing = candidate.timing,
                    .estimated = candidate.estimated,
                    .width = horizontal.active,
                    .height = vertical.active,
                    .first_line = vertical.back_porch + (facts.lines_from_leading_edge ? vertical.sync : 0),
                    .pitch = clock.pitch,
                    .measured = clock.measured};
  const double porch = horizontal.back_porch * clock.pitch;
  const int table_line = geometry.first_line;
  geometry.origin = porch + geometry.ticks_in(kUsualDelayNs);
  // Colour more often trails the sync than leads it. So of the two pixel boundaries around the place that the
  // table gives, the later one is preferred.
  double expected = geometry.origin + std::max(0.0, clock.pitch / 2 - geometry.ticks_in(8));
  const bool continues = previous && previous->timing == candidate.timing;
  if (continues && (previous->measured || previous->undersampled())) {
    expected = geometry.origin = previous->origin;
    geometry.width = previous->width;
    geometry.height = previous->height;
    geometry.first_line = previous->first_line;
  }
  if (clock.measured) {
    geometry.origin = expected + std::remainder(clock.boundary - expected, clock.pitch);
    geometry.error = std::max(clock.error_at(geometry.origin),
                              clock.error_at(geometry.origin + geometry.width * clock.pitch));
  }

  Range lit = lit_columns(evidence, geometry);
  // A pixel or a tick too many is an error of measurement, where a border would be several.
  if (const int excess = lit.size() - geometry.width; excess > 0 && (excess - 1) * geometry.pitch < 2) {
    lit = {lit.begin + excess / 2, lit.begin + excess / 2 + geometry.width};
  }
  const Range columns = holding({0, geometry.width}, lit);
  const Range lines =
      holding({geometry.first_line, geometry.first_line + geometry.height}, evidence.lit_lines());
  geometry.origin += columns.begin * geometry.pitch;
  geometry.width = columns.size();
  geometry.first_line = lines.begin;
  geometry.height = lines.size();

  double doubt = candidate.doubt - (continues && previous->measured ? 4 : 0);
  const double delay_ns = (geometry.origin - porch) / geometry.ticks_in(1);
  if (delay_ns < -45 || delay_ns > 100) doubt += 6;
  if (geometry.first_line != table_line) doubt += 10;
  doubt += std::min(60, geometry.width - horizontal.active) + std::min(60, geometry.height - vertical.active);
  return {geometry, clock, doubt};
}

bool clearly_better(const DotClock& one, const DotClock& other) {
  const bool comparable = std::max(one.agreement_error, other.agreement_error) < 1;
  return comparable &&
         one.agreement - other.agreement > 0.06 + 2 * std::hypot(one.agreement_error, other.agreement_error);
}

/// A timing for a signal in no table: the lit extent where it plausibly is the whole picture, else a usual
/// share.
Candidate guess_from_extent(int total, const Evidence& evidence, const SignalFacts& facts) {
  const double pitch = facts.line.ticks / total;
  const int usable = static_cast<int>(facts.usable_ticks / pitch);
  Range columns{usable - total / 50 - total * 78 / 800 * 8, usable - total / 50};
  const Range ticks = evidence.lit_ticks();
  // A little inside the light: the fit then widens it to the exact pixel.
  const Range lit{static_cast<int>(ticks.begin / pitch) + 2, static_cast<int>(ticks.end / pitch) - 3};
  if (lit.size() > total * 68 / 100) columns = lit;
  const int total_lines = facts.sync.lines;
  Range lines{total_lines / 25, total_lines / 25 + total_lines * 94 / 800 * 8};
  if (evidence.lit_lines().size() > total_lines * 3 / 4) lines = evidence.lit_lines();
  const Axis horizontal{columns.size(), usable - columns.end, total - usable, columns.begin,
                        facts.sync.negative_hsync};
  const Axis vertical{lines.size(), total_lines - lines.end, 0, lines.begin, facts.sync.negative_vsync};
  return {{mode_name(horizontal.active, vertical.active, facts.sync.refresh_rate()),
           total * facts.sync.line_rate(), horizontal, vertical},
          true,
          50};
}

void add_guess(std::vector<Trial>& trials, const Evidence& evidence, const SignalFacts& facts,
               const std::optional<Geometry>& previous) {
  const int lines = facts.sync.lines;
  const auto found = search_total(evidence, facts.line, {lines * 12 / 10, lines * 26 / 10});
  if (!found && !trials.empty()) return;
  const int total = found.value_or(previous ? previous->timing.horizontal.total() : lines * 165 / 800 * 8);
  const bool same_grid = previous && previous->measured && previous->timing.horizontal.total() == total &&
                         previous->timing.vertical.sync == 0;
  Trial trial = try_candidate(
      same_grid ? Candidate{previous->timing, true, 50} : guess_from_extent(total, evidence, facts), evidence,
      facts, previous);
  // The guess takes on the size and place that the picture has shown.
  Timing& timing = trial.geometry.timing;
  timing.horizontal.front_porch -= trial.geometry.width - timing.horizontal.active;
  timing.horizontal.active = trial.geometry.width;
  timing.name = mode_name(trial.geometry.width, trial.geometry.height, facts.sync.refresh_rate());
  trial.doubt = 50;
  trials.push_back(trial);
}

}  // namespace

Geometry fit_geometry(const Evidence& evidence, const SignalFacts& facts, const ModeSettings& settings,
                      const std::optional<Geometry>& previous) {
  std::vector<Trial> trials;
  trials.reserve(facts.candidates.size() + 1);
  for (const Candidate& candidate : facts.candidates)
    trials.push_back(try_candidate(candidate, evidence, facts, previous));
  const auto refuted = [](const Trial& trial) {
    return trial.clock.agreement + 3 * trial.clock.agreement_error < 0.55;
  };
  const bool insisted = !trials.empty() && settings.prefers(trials[0].geometry.timing.name);
  if (!insisted && std::ranges::all_of(trials, refuted)) add_guess(trials, evidence, facts, previous);

  const auto beaten = [&](const Trial& trial) {
    return std::ranges::any_of(trials,
                               [&](const Trial& rival) { return clearly_better(rival.clock, trial.clock); });
  };
  const Trial& best = *std::ranges::min_element(
      trials, {}, [&](const Trial& trial) { return std::pair(beaten(trial), trial.doubt); });
  const bool contested = std::ranges::any_of(trials, [&](const Trial& rival) {
    return rival.geometry.timing.horizontal.total() != best.geometry.timing.horizontal.total() &&
           rival.doubt < best.doubt + 5 && !beaten(rival);
  });
  Geometry geometry = best.geometry;
  geometry.provisional = contested || (geometry.measured ? geometry.error > geometry.ticks_in(kFirmErrorNs)
                                                         : !geometry.undersampled());
  return geometry;
}

}  // namespace vgac
