#include "libvgac/capture/level_scan.hpp"

#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <ranges>

#include "libvgac/capture/bands.hpp"
#include "libvgac/capture/black_probe.hpp"
#include "libvgac/capture/sampling.hpp"
#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

/// At most 32, so that a sample's answers are one word.
constexpr int kPoints = 26;
/// A level is told from black only if it is lit at this many more points.
constexpr int kClearOfBlack = 3;

/// From the end of HSYNC, so that it holds some blanking too, at the slowest rate with two samples a pixel.
Strip strip_for(const Geometry& geometry, Range rows, int buffer_bytes) {
  const double ticks = geometry.origin + geometry.width * geometry.pitch;
  const int divider = std::clamp(static_cast<int>(geometry.pitch / 2), finest_divider(geometry.build),
                                 coarsest_divider(geometry.build));
  const int dots = std::min({static_cast<int>(ticks / divider), Window::kMostDots, 2 * (buffer_bytes - 2)});
  return {{divider, Packing::kTwoPerByte}, {0, dots, rows.size(), geometry.first_line + rows.begin}};
}

class Scanner {
 public:
  Scanner(CaptureUnit& unit, const Strip& strip) : unit_(unit), strip_(strip) {}

  /// False if the screen changed meanwhile.
  bool scan(int lowest, double step) {
    lowest_ = lowest;
    step_ = step;
    for (auto& answers : answers_)
      answers.assign(static_cast<size_t>(strip_.window.dots) * strip_.window.lines, 0);
    for (int point = 0; point < kPoints; ++point) record(capture_at(point), point);
    // To see whether the screen has changed during the scan, one low threshold is captured again, since
    // anything lit shows there. Jitter moves edges too, so only samples in flat areas are compared.
    constexpr int kCheckedPoint = 3;
    record(capture_at(kCheckedPoint), kPoints);
    int flat = 0;
    int changed = 0;
    for (int channel = 0; channel < 3; ++channel) {
      for (size_t sample = 1; sample + 1 < answers_[channel].size(); ++sample) {
        if (!is_flat(channel, sample) || std::abs(height(channel, sample) - kCheckedPoint) < 4) continue;
        const uint32_t answers = answers_[channel][sample];
        flat += height(channel, sample) > kCheckedPoint ? 1 : 0;
        changed += (answers >> kPoints ^ answers >> kCheckedPoint) & 1;
      }
    }
    return changed <= 3 + flat / 50;
  }

  /// The point above which nothing is lit.
  [[nodiscard]] int top() const {
    constexpr int kStrays = 30;
    int point = kPoints;
    for (int above = 0;
         point > 0 && (above += counts(0)[point] + counts(1)[point] + counts(2)[point]) < kStrays;)
      --point;
    return point;
  }

  /// Whether some flat area is brighter than black, but goes dark too early in the scan to be placed. Call it
  /// after the channels have been read.
  [[nodiscard]] bool hides_a_dim_level() const {
    // A graded screen has dim shades on any circuit, and they say nothing about the bias scale.
    if (has_many_levels_) return false;
    constexpr size_t kLeastSamples = 100;
    size_t dim_samples = 0;
    for (int channel = 0; channel < 3; ++channel) {
      // Where the scan starts at black, what is lit at its first points is noise.
      if (black_height(channel) > 0.1) return false;
      dim_samples += samples_near(channel, {1, kClearOfBlack}).size();
    }
    return dim_samples >= kLeastSamples;
  }

  [[nodiscard]] double step() const { return step_; }

  void read_channel(int channel, LevelScan& result) {
    LevelsSeen::Channel& seen = result.seen.channels[channel];
    const double black = black_height(channel);
    if (black > 0.5) seen.black = bias_at(black - 0.5);
    const Counts all = counts(channel);
    const auto sum = [&](Range heights) {
      heights = heights.within({static_cast<int>(black) + kClearOfBlack, kPoints + 1});
      return std::accumulate(all.begin() + heights.begin, all.begin() + heights.end, 0);
    };
    const int least = std::max(20, sum({0, kPoints + 1}) / 25);
    if (all[kPoints] >= least) seen.still_lit_at = strip_at(kPoints - 1).setting.bias;
    double spread = 0;
    double weight = 0;
    int in_peaks = 0;
    for (int height = static_cast<int>(black) + kClearOfBlack; height < kPoints; ++height) {
      const Range core = Range{height, height + 1}.grown(1);
      const bool is_peak =
          all[height] > all[height - 1] && all[height] >= all[height + 1] && all[height] > all[height - 2];
      if (!is_peak || sum(core) < least || sum(core) < 2 * (sum(core.grown(2)) - sum(core))) continue;
      const std::vector<size_t> samples = samples_near(channel, core);
      const auto count = static_cast<double>(samples.size());
      double middle = 0;
      for (int point = 0; point < kPoints; ++point) {
        const double share = lit_share(channel, samples, point);
        middle += share;
        // For a normal distribution, the integral of p(1 - p) is the standard deviation over the root of pi.
        if (std::abs(point - height) <= 3) spread += count * share * (1 - share);
      }
      seen.flips.push_back(bias_at(middle - 0.5));
      weight += count;
      in_peaks += sum(core);
      if (samples.size() > settling_samples_.size())
        std::tie(settling_samples_, settling_channel_, settling_point_, settling_flip_) =
            std::tuple(samples, channel, height + 1, middle - 0.5);
    }
    // The width of a peak measures the noise only if it holds one level. On a screen of many levels,
    // neighbouring ones merge into a wide peak.
    const bool has_few_levels = in_peaks > 0.8 * sum({0, kPoints});
    if (!has_few_levels && sum({0, kPoints}) >= least) has_many_levels_ = true;
    if (weight > 0 && has_few_levels)
      result.noise[channel] = std::sqrt(std::numbers::pi) * std::abs(step_) * spread / weight;
  }

  /// Jumps from the lowest threshold to one just above a level, which stays lit until the threshold is nearly
  /// there.
  std::optional<Duration> time_to_settle() {
    if (settling_samples_.empty() || settling_point_ >= kPoints || settling_point_ < kPoints / 3)
      return std::nullopt;
    // The threshold moves exponentially, and has only to pass the level. A jump across the whole range takes
    // longer to come as near as a level must be measured.
    constexpr double kNearEnough = 0.3;
    const double short_by = std::max(settling_point_ - settling_flip_ - kNearEnough, kNearEnough);
    const double longer = std::log(kPoints / kNearEnough) / std::log(settling_point_ / short_by);
    const double settled = lit_share(settling_channel_, settling_samples_, settling_point_);
    for (const Duration notice : {1500us, 2500us, 4000us, 6000us, 8000us, 11000us, 15000us, 21000us}) {
      unit_.settle_at(strip_at(0).setting);
      const auto [reply, elapsed] = unit_.capture_unsettled(strip_at(settling_point_), notice);
      record(reply, kPoints);
      if (lit_share(settling_channel_, settling_samples_, kPoints) < settled + 0.15)
        return std::min(from_seconds(to_seconds(elapsed) * longer), BoardProfile::kSlowestSettle);
    }
    return std::nullopt;
  }

  [[nodiscard]] double bias_at(double point) const { return lowest_ + point * step_; }

 private:
  /// Flat samples by their height: the number of points at which they were lit.
  using Counts = std::array<int, kPoints + 2>;

  [[nodiscard]] Strip strip_at(int point) const {
    Strip strip = strip_;
    strip.setting.bias = static_cast<uint8_t>(std::clamp(std::lround(bias_at(point)), 0L, 255L));
    return strip;
  }
  CaptureReply capture_at(int point) { return unit_.capture_now(strip_at(point)); }

  void record(const CaptureReply& reply, int point) {
    const int dots = strip_.window.dots;
    std::vector<uint8_t> samples(dots);
    for (int line = 0; line < strip_.window.lines; ++line) {
      plain_kernels().unpack_2(reply.line(line).data(), dots, samples.data());
      for (int channel = 0; channel < 3; ++channel) {
        uint32_t* answers = &answers_[channel][static_cast<size_t>(line) * dots];
        for (int dot = 0; dot < dots; ++dot)
          answers[dot] = (answers[dot] & ~(1U << point)) |
                         ((samples[dot] & kChannelBits[channel]) != 0 ? 1U << point : 0);
      }
    }
  }

  [[nodiscard]] int height(int channel, size_t sample) const {
    return std::popcount(answers_[channel][sample] & ((1U << kPoints) - 1));
  }

  /// A sample like both its neighbours is clear of any edge.
  [[nodiscard]] bool is_flat(int channel, size_t sample) const {
    const auto is_like = [&](size_t other) {
      return std::abs(height(channel, sample) - height(channel, other)) <= 1;
    };
    return is_like(sample - 1) && is_like(sample + 1);
  }

  [[nodiscard]] Counts counts(int channel) const {
    Counts found{};
    for (size_t sample = 1; sample + 1 < answers_[channel].size(); ++sample)
      found[height(channel, sample)] += is_flat(channel, sample) ? 1 : 0;
    return found;
  }

  [[nodiscard]] double black_height(int channel) const {
    const int dots = kBlankTicks / strip_.setting.divider;
    double sum = 0;
    for (int line = 0; line < strip_.window.lines; ++line) {
      for (int dot = 0; dot < dots; ++dot)
        sum += height(channel, static_cast<size_t>(line) * strip_.window.dots + dot);
    }
    return sum / dots / strip_.window.lines;
  }

  /// The samples that lie on this level, judged only by their neighbours. Judging by their own answers would
  /// leave out the noisiest ones, and the noise would seem smaller than it is.
  [[nodiscard]] std::vector<size_t> samples_near(int channel, Range heights) const {
    std::vector<size_t> samples;
    for (size_t sample = 1; sample + 1 < answers_[channel].size(); ++sample) {
      if (heights.contains(height(channel, sample - 1)) && heights.contains(height(channel, sample + 1)) &&
          heights.grown(2).contains(height(channel, sample)))
        samples.push_back(sample);
    }
    return samples;
  }

  [[nodiscard]] double lit_share(int channel, const std::vector<size_t>& samples, int point) const {
    const auto lit = std::ranges::count_if(
        samples, [&](size_t sample) { return (answers_[channel][sample] >> point & 1) != 0; });
    return static_cast<double>(lit) / std::max(1.0, static_cast<double>(samples.size()));
  }

  CaptureUnit& unit_;
  Strip strip_;
  int lowest_ = 0;
  double step_ = 0;
  /// For each channel and sample, a bit for each point at which it was lit.
  std::array<std::vector<uint32_t>, 3> answers_;
  /// The samples of the commonest level, and the first point that is clearly above it.
  std::vector<size_t> settling_samples_;
  int settling_channel_ = 0;
  int settling_point_ = 0;
  double settling_flip_ = 0;
  bool has_many_levels_ = false;
};

/// Scans the low end of `coarse` again, finely, and adds the levels that it has missed there. False
/// if the screen changed meanwhile.
bool add_dim_levels(const Scanner& coarse, int lowest, LevelsSeen& seen) {
  const double step = coarse.step();
  Scanner fine = coarse;
  if (!fine.scan(lowest, std::copysign(std::max(1.0, std::abs(step) / kClearOfBlack), step))) return false;
  LevelScan dim;
  for (int channel = 0; channel < 3; ++channel) {
    fine.read_channel(channel, dim);
    std::vector<double>& flips = seen.channels[channel].flips;
    for (const double flip : dim.seen.channels[channel].flips | std::views::reverse) {
      if (flips.empty() || (flips.front() - flip) / step > 1) flips.insert(flips.begin(), flip);
    }
  }
  return true;
}

}  // namespace

Range rows_to_scan(const Frame& shown, const Geometry& geometry, int buffer_bytes) {
  const int most_rows = std::max(
      1, std::min(buffer_bytes, 8192) / static_cast<int>(strip_for(geometry, {0, 1}, buffer_bytes).bytes()));
  // For each row, how many flat pixels each channel has at each of the lit text levels.
  std::vector<std::array<int, 9>> flats(shown.height());
  for (int y = 0; y < shown.height(); ++y) {
    for (int channel = 0; channel < 3; ++channel) {
      const uint8_t* levels = shown.pixels.row(y, channel);
      for (int x = 2; x < shown.width(); ++x) {
        if (levels[x] > 42 && levels[x] == levels[x - 1] && levels[x] == levels[x - 2])
          ++flats[y][3 * channel + (levels[x] - 43) / 85];
      }
    }
  }
  Range best;
  double best_score = 0;
  for (int top = 0; top + most_rows <= shown.height(); ++top) {
    double score = 0;
    for (size_t level = 0; level < flats[0].size(); ++level) {
      int count = 0;
      for (int y = top; y < top + most_rows; ++y) count += flats[y][level];
      score += std::sqrt(std::min(count, 400));
    }
    if (score > best_score) std::tie(best, best_score) = std::pair(Range{top, top + most_rows}, score);
  }
  return best;
}

bool is_any_area_lit(CaptureUnit& unit, const Geometry& geometry, uint8_t bias, int buffer_bytes) {
  const int divider = std::clamp(static_cast<int>(geometry.pitch), finest_divider(geometry.build),
                                 coarsest_divider(geometry.build));
  const auto strip_of = [&](Range rows) {
    return Strip{{divider, Packing::kOr, bias},
                 window_for(geometry, {0, geometry.width}, {divider, 0}, rows)};
  };
  const int most_rows =
      std::max(1, std::min(buffer_bytes, 8192) / static_cast<int>(strip_of({0, 1}).bytes()));
  // An edge's overshoot lights one sample, but not three in a row.
  constexpr int kEnoughRuns = 20;
  int runs = 0;
  for (const Range rows : split_evenly({0, geometry.height}, most_rows)) {
    const CaptureReply reply = unit.capture_now(strip_of(rows));
    for (int line = 0; line < rows.size(); ++line) {
      for (const uint8_t byte : reply.line(line)) runs += (byte & byte >> 1 & byte >> 2) != 0 ? 1 : 0;
    }
    if (runs >= kEnoughRuns) return true;
  }
  return false;
}

std::optional<LevelScan> scan_levels(CaptureUnit& unit, const Geometry& geometry, Range rows, int lowest,
                                     BiasDirection direction, int buffer_bytes) {
  Strip strip = strip_for(geometry, rows, buffer_bytes);
  strip.window.lines =
      std::clamp(buffer_bytes / line_bytes(strip.window.dots, strip.setting.packing), 1, rows.size());
  Scanner scanner(unit, strip);
  const double sign = direction == BiasDirection::kFalling ? -1 : 1;
  const double whole_step = ((sign < 0 ? 0 : 255) - lowest) / (kPoints - 1.0);
  if (!scanner.scan(lowest, whole_step)) return std::nullopt;
  // A steep circuit has all levels in a small part of its range, which is then scanned more finely.
  if (const int top = scanner.top(); top < kPoints / 2) {
    if (!scanner.scan(lowest,
                      sign * std::max(1.0, std::ceil(std::abs(whole_step) * (top + 1) * 1.3 / kPoints))))
      return std::nullopt;
  }
  LevelScan result;
  for (int channel = 0; channel < 3; ++channel) scanner.read_channel(channel, result);
  // Some bias circuits raise the threshold quickly at low BIAS, so a dim level can lie between the scan's
  // first steps. That part is then scanned more finely.
  if (scanner.hides_a_dim_level() && !add_dim_levels(scanner, lowest, result.seen)) return std::nullopt;
  result.seen.in_text_mode = geometry.is_text_mode();
  result.settle = scanner.time_to_settle();
  return result;
}

}  // namespace vgac
