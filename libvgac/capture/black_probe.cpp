#include "libvgac/capture/black_probe.hpp"

#include <cmath>
#include <map>

#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

constexpr uint8_t kAnyChannel = 7;

/// Captures the blanking, once for each BIAS that is asked about.
class Blanking {
 public:
  Blanking(CaptureUnit& unit, ClockBuild build) : unit_(unit), divider_(finest_divider(build)) {}

  /// The share of the samples that are lit in any of these 0grb bits.
  double lit_share(int bias, uint8_t bits) {
    std::vector<uint8_t>& samples = samples_[bias];
    if (samples.empty()) samples = capture(bias);
    const auto lit = std::ranges::count_if(samples, [&](uint8_t sample) { return (sample & bits) != 0; });
    return static_cast<double>(lit) / static_cast<double>(samples.size());
  }

  /// The first BIAS, coming from `lit_end`, at which at most this share is lit.
  int first_below(double share, uint8_t bits, int lit_end) {
    int lit = lit_end;
    int dark = 255 - lit_end;
    while (std::abs(lit - dark) > 1) {
      const int tried = (lit + dark) / 2;
      (lit_share(tried, bits) > share ? lit : dark) = tried;
    }
    return dark;
  }

 private:
  std::vector<uint8_t> capture(int bias) {
    constexpr int kLines = 24;
    const Setting setting{divider_, Packing::kTwoPerByte, static_cast<uint8_t>(bias)};
    unit_.settle_at(setting);
    const int dots = kBlankTicks / divider_;
    const CaptureReply reply =
        unit_.capture_now({setting, {0, dots, kLines, unit_.line_due_in(1ms + unit_.beam().margin())}});
    std::vector<uint8_t> samples(static_cast<size_t>(dots) * kLines);
    for (int line = 0; line < kLines; ++line)
      plain_kernels().unpack_2(reply.line(line).data(), dots, &samples[static_cast<size_t>(line) * dots]);
    return samples;
  }

  CaptureUnit& unit_;
  int divider_;
  std::map<int, std::vector<uint8_t>> samples_;
};

}  // namespace

bool blanking_is_lit(CaptureUnit& unit, ClockBuild build, uint8_t bias) {
  // The blanking must be lit in two captures, since a fault can fill a single one with noise.
  constexpr double kMoreThanNoise = 0.02;
  if (Blanking(unit, build).lit_share(bias, kAnyChannel) <= kMoreThanNoise) return false;
  return Blanking(unit, build).lit_share(bias, kAnyChannel) > kMoreThanNoise;
}

std::optional<BlackEdge> find_black(CaptureUnit& unit, ClockBuild build) {
  const bool lit_at_first = blanking_is_lit(unit, build, 0);
  if (lit_at_first == blanking_is_lit(unit, build, 255)) return std::nullopt;
  Blanking blanking(unit, build);
  const int lit_end = lit_at_first ? 0 : 255;
  return BlackEdge{lit_at_first ? BiasDirection::kRising : BiasDirection::kFalling,
                   blanking.first_below(0.5, kAnyChannel, lit_end),
                   blanking.first_below(0.005, kAnyChannel, lit_end)};
}

FrontEnd follow_black(CaptureUnit& unit, ClockBuild build, FrontEnd front_end) {
  // A smaller move than this could be hum or the steps of BIAS, and does no harm.
  constexpr double kLeastMove = 13;
  Blanking blanking(unit, build);
  const ThresholdCurve common = front_end.common_curve();
  for (size_t index = 0; index < 3; ++index) {
    ThresholdCurve& curve = front_end.channels[index].curve;
    const auto is_lit_at = [&](double level, bool if_out_of_reach) {
      const auto bias = static_cast<int>(std::lround(curve.bias_for(level)));
      return bias < 0 || bias > 255 ? if_out_of_reach : blanking.lit_share(bias, kChannelBits[index]) > 0.5;
    };
    if (is_lit_at(-kLeastMove, true) && !is_lit_at(kLeastMove, false)) continue;
    const bool rises = common.bias_at[1] > common.bias_at[0];
    const int dark = blanking.first_below(0.5, kChannelBits[index], rises ? 0 : 255);
    curve = curve.with_black_at(curve.level_at(dark + (rises ? -0.5 : 0.5)));
  }
  return front_end;
}

}  // namespace vgac
