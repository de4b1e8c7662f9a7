// Each flaw of the simulated analog side, against its definition.
#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/rig.hpp"

namespace vgac::test {
namespace {

/// Samples a line of 640x480 directly, at any moment after the start of the picture.
struct Scope {
  Scope(const std::string& flaws, const Image& picture)
      : board(variant("ppm=0 delay=0 " + flaws)), source(sim::scripted_source({scene(picture)})) {}

  /// The share of samples that were lit in a channel, over `count` samples 16 ns apart.
  double lit_share(double nanoseconds, Duration time = 1s, uint8_t bit = 2, size_t count = 1) {
    const sim::Beam& beam = cable.at(Instant(time));
    const long line = beam.line_at(sim::exact(Instant(time))) / 525 * 525 + 100;
    std::vector<uint8_t> samples(count);
    analog.sample(beam, beam.line_start(line) + 144 * beam.pixel_seconds + nanoseconds * 1e-9, 16e-9,
                  samples);
    return static_cast<double>(
               std::ranges::count_if(samples, [&](uint8_t sample) { return (sample & bit) != 0; })) /
           static_cast<double>(count);
  }

  /// When a channel first lights up, in nanoseconds after the picture's left boundary.
  double crossing(Duration time = 1s, uint8_t bit = 2) {
    int tenths = -1000;
    while (tenths < 1000 && lit_share(tenths / 10.0, time, bit) == 0) ++tenths;
    return tenths / 10.0;
  }

  sim::Variant board;
  std::unique_ptr<sim::Source> source;
  sim::FaultPlan faults;
  sim::Cable cable{*source, faults, 0};
  sim::Analog analog{board};
};

std::string fixed_at(double threshold) {
  return " bias-range=" + std::to_string(threshold) + ":" + std::to_string(threshold);
}
Image flat(int level) { return {640, 480, image::rgb(level, level, level)}; }

TEST(Analog, NoiseIsGaussianWithItsStatedDeviation) {
  for (const auto& [threshold, share] : {std::pair{100, 0.5}, {105, 0.159}, {110, 0.023}})
    EXPECT_NEAR(Scope("noise=5" + fixed_at(threshold), flat(100)).lit_share(200, 1s, 2, 1500), share, 0.03);
}

TEST(Analog, HumMovesTheThresholdAtAMainsFrequency) {
  const sim::Variant board = variant("hum=4");
  const double hertz = sim::Specimen(board).hum_hz;
  EXPECT_THAT(hertz, testing::AnyOf(50, 60));
  EXPECT_NEAR(sim::Analog(board).threshold(Instant(from_seconds(1.25 / hertz))), 36, 0.01);
  EXPECT_NEAR(sim::Analog(board).threshold(Instant(from_seconds(1.75 / hertz))), 28, 0.01);
}

TEST(Analog, AnEdgeTakesItsTimeFromTenToNinetyPercent) {
  const auto crossing = [](double threshold) {
    return Scope("noise=0 edge=10" + fixed_at(threshold), flat(200)).crossing();
  };
  EXPECT_NEAR(crossing(20), -5, 0.2);
  EXPECT_NEAR(crossing(180), 5, 0.2);
}

TEST(Analog, TailRingingAndEchoHaveTheirShares) {
  EXPECT_NEAR(sim::Specimen(variant("tail=8")).step_response(25), 1 - 0.08 / std::exp(1), 1e-4);
  for (int seed = 1; seed <= 5; ++seed) {
    const std::string drawn = " seed=" + std::to_string(seed);
    const sim::Specimen ringing(variant("edge=10 ringing=10" + drawn));
    double highest = 0;
    for (int tenths = 0; tenths < 1000; ++tenths)
      highest = std::max(highest, ringing.step_response(tenths / 10.0));
    EXPECT_NEAR(highest, 1.10, 0.001);
    EXPECT_NEAR(ringing.ringing_period_ns, 15, 5);
    const sim::Specimen echo(variant("echo=10" + drawn));
    EXPECT_NEAR(std::abs(echo.step_response(12) - 1), 0.10, 1e-6);
    EXPECT_NEAR(echo.step_response(28), 1, 1e-6);
  }
  // The tail reaches the samples too: 96 % of a step takes 25 ns times the logarithm of 2.
  EXPECT_NEAR(Scope("noise=0 tail=8" + fixed_at(192), flat(200)).crossing(), 17.3, 0.3);
}

TEST(Analog, WithinItsHysteresisAComparatorKeepsItsAnswer) {
  Image picture = flat(100);
  picture.fill(300, 0, 2, 480, 0xffffff);
  Scope scope("noise=0 hysteresis=12" + fixed_at(100), picture);
  // The grey stays dark until the white stroke, and lit after it.
  EXPECT_NEAR(scope.lit_share(-200, 1s, 2, 1500), (1500 * 16 - 200 - 300 * 39.72) / (1500 * 16), 0.002);
}

TEST(Analog, SyncJitterHasItsStatedDeviation) {
  const sim::Variant board = variant("jitter=1.2");
  const sim::Analog analog(board);
  double squares = 0;
  for (long line = 0; line < 10000; ++line) squares += std::pow(analog.sync_jitter(line) * 1e9, 2);
  EXPECT_NEAR(std::sqrt(squares / 10000), 1.2, 0.04);
}

TEST(Analog, EachSeedDrawsItsOwnDelaySkewGainAndOffset) {
  double widest_delay = 0;
  for (int seed = 1; seed <= 8; ++seed) {
    const std::string drawn = " noise=0 seed=" + std::to_string(seed);
    Scope late("delay-within=70 skew=2.5" + drawn + fixed_at(100), flat(200));
    const sim::Specimen timing(late.board);
    EXPECT_NEAR(late.crossing(1s, 1), timing.delay_ns + timing.skew_ns[2], 0.2);
    EXPECT_THAT(timing.skew_ns, testing::Each(testing::DoubleNear(0, 2.5)));
    widest_delay = std::max(widest_delay, std::abs(timing.delay_ns));

    const std::string uneven = "white=10 gain=5 offset=10" + drawn;
    const sim::Specimen levels(variant(uneven));
    const double green = 200 * levels.gain[1] - levels.offset[1];
    EXPECT_NEAR(green, 200, 200 * 0.155 + 10);
    EXPECT_EQ(Scope(uneven + fixed_at(green - 0.1), flat(200)).lit_share(500, 1s, 4), 1);
    EXPECT_EQ(Scope(uneven + fixed_at(green + 0.1), flat(200)).lit_share(500, 1s, 4), 0);
  }
  EXPECT_NEAR(widest_delay, 55, 15);
}

TEST(Analog, DriftGoesOnForTenMinutes) {
  Scope scope("noise=0 drift-delay=0.5" + fixed_at(100), flat(200));
  EXPECT_NEAR(std::abs(scope.crossing(4min)), 2, 0.2);
  EXPECT_NEAR(std::abs(scope.crossing(60min)), 5, 0.2);
  const sim::Variant board = variant("drift-level=1");
  EXPECT_NEAR(std::abs(sim::Analog(board).threshold(Instant(60min)) - 32), 10, 1e-6);
}

TEST(Analog, TheThresholdSettlesExponentiallyAlongABentCurve) {
  const sim::Variant board = variant("settle-constant=3 bias-range=900:-400 bias-bend=1.6");
  sim::Analog analog(board);
  analog.set_bias(51, Instant(1s));
  const double target = 900 - 1300 * std::pow(0.2, 1.6);
  EXPECT_NEAR(analog.threshold(Instant(1003ms)), target + (900 - target) / std::exp(1), 0.01);
  EXPECT_NEAR(analog.threshold(Instant(2s)), target, 0.01);
}

TEST(Analog, AThresholdBelowBlackLightsTheBlankingAndAcCouplingSinksBlack) {
  EXPECT_EQ(Scope(fixed_at(-10), flat(0)).lit_share(-1500, 1s, 2, 50), 1);
  // A full screen of 200 has a mean of 146.3 over the frame.
  EXPECT_EQ(Scope("coupling=ac" + fixed_at(50), flat(200)).lit_share(500, 1s, 2, 50), 1);
  EXPECT_EQ(Scope("coupling=ac" + fixed_at(57), flat(200)).lit_share(500, 1s, 2, 50), 0);
  EXPECT_EQ(Scope("coupling=ac" + fixed_at(-142), flat(200)).lit_share(-1500, 1s, 2, 50), 0);
}

TEST(Analog, APresetSetsItsWholeColumn) {
  const sim::Variant poor = variant("analog=poor");
  EXPECT_EQ(std::tuple(poor.flaws.noise, poor.flaws.hysteresis, poor.link_rate, poor.host_frame),
            std::tuple(5, 12, 600000, 1ms));
  EXPECT_EQ(variant("analog=typical noise=1").flaws.noise, 1);
}

}  // namespace
}  // namespace vgac::test
