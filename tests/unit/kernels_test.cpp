#include "libvgac/pixels/kernels.hpp"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <random>

#include "libvgac/pixels/chance.hpp"
#include "libvgac/pixels/scaler.hpp"

namespace vgac {
namespace {

constexpr std::array<size_t, 13> kAwkwardCounts = {0, 1, 2, 7, 8, 9, 15, 17, 31, 33, 65, 719, 1069};

std::vector<uint8_t> noise(size_t count, unsigned seed, uint8_t mask = 0xff) {
  std::mt19937 random(seed);
  std::vector<uint8_t> bytes(count + kRowSlack);
  for (uint8_t& byte : bytes) byte = random() & mask;
  return bytes;
}

Frame noisy_frame(int width, int height) {
  Frame frame(width, height);
  for (int y = 0; y < height; ++y) {
    for (int channel = 0; channel < 3; ++channel)
      std::copy_n(noise(width, y * 3 + channel).begin(), width, frame.pixels.row(y, channel));
    frame.touch(y);
  }
  return frame;
}

Frame flat_frame(int width, int height, std::array<uint8_t, 3> colour) {
  Frame frame(width, height);
  for (int y = 0; y < height; ++y) {
    for (int channel = 0; channel < 3; ++channel)
      std::fill_n(frame.pixels.row(y, channel), width, colour[channel]);
  }
  return frame;
}

class OnEachInstructionSet : public testing::TestWithParam<int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

INSTANTIATE_TEST_SUITE_P(Kernels, OnEachInstructionSet,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST_P(OnEachInstructionSet, UnpackLikeThePlainLoops) {
  for (const auto unpack : {&Kernels::unpack_1, &Kernels::unpack_2, &Kernels::unpack_8}) {
    for (const size_t count : kAwkwardCounts) {
      const auto packed = noise(count, count);
      std::vector<uint8_t> fast(count + kRowSlack);
      std::vector<uint8_t> plain(count);
      (simd_kernels().*unpack)(packed.data(), count, fast.data());
      (plain_kernels().*unpack)(packed.data(), count, plain.data());
      fast.resize(count);
      EXPECT_EQ(fast, plain) << count;
    }
  }
}

TEST_P(OnEachInstructionSet, PickAndPackBitsLikeThePlainLoops) {
  constexpr size_t kCount = 64;
  const auto bytes = noise(4 * kCount, 1, 7);
  const auto offsets = noise(kCount, 2, 31);
  std::array<Picks, kCount / 8> picks{};
  for (size_t at = 0; at < kCount; ++at) {
    picks[at / 8].window = at / 8 * 21;
    picks[at / 8].first[at % 8] = offsets[at] < 16 ? offsets[at] : 0x80;
    picks[at / 8].second[at % 8] = offsets[at] < 16 ? 0x80 : offsets[at] - 16;
  }
  const auto results_of = [&](const Kernels& kernels) {
    std::vector<uint8_t> picked(kCount + kRowSlack);
    std::array<uint32_t, kCount / 32> words{};
    kernels.pick(bytes.data(), picks.data(), kCount, picked.data());
    kernels.to_bits(picked.data(), 4, kCount, words.data());
    picked.resize(kCount);
    return std::pair(words, picked);
  };
  EXPECT_EQ(results_of(simd_kernels()), results_of(plain_kernels()));
}

TEST_P(OnEachInstructionSet, WeighSamplesLikeThePlainLoops) {
  const std::array planes = {noise(40, 1), noise(40, 2), noise(40, 3), noise(40, 4, 15)};
  const Belief belief{{&planes[0][2], &planes[1][2], &planes[2][2]},
                      {&planes[3][2], &planes[3][3], &planes[3][4]}};
  Mix mix{};
  unsigned seed = 4;
  for (Mix::Steps* steps : {&mix.far_left, &mix.left, &mix.right, &mix.far_right, &mix.far_doubt,
                            &mix.left_doubt, &mix.right_doubt})
    std::copy_n(noise(kTileWidth, ++seed, 31).begin(), kTileWidth, steps->begin());
  mix.left[3] = -9;
  const std::array shades = {Shade{{0, 90, 255}, {5, 1, 3}}, Shade{{200, 140, 20}, {1, 1, 9}}};
  for (const auto& [count, needs_all] : {std::pair{size_t{1}, false}, {3, false}, {3, true}}) {
    const Samples samples{
        {{{0, &mix, 100, 3}, {1, &mix, 110, 3}, {2, &mix, 95, 4}}}, count, needs_all, 0x9a3c51e7, 0xfff7ff3e};
    std::array<Lanes, 2> excesses{};
    const Misfit fast = chance_kernels().misfit(samples, belief, belief, excesses.data());
    const Misfit plain = plain_chance_kernels().misfit(samples, belief, belief, &excesses[1]);
    EXPECT_NEAR(fast.surprise, plain.surprise, 0.05);
    EXPECT_NEAR(fast.excess, plain.excess, 0.05);
    EXPECT_EQ(fast.conflicts, plain.conflicts);
    EXPECT_EQ(fast.misses, plain.misses);
    EXPECT_NE(plain.conflicts, 0U);
    EXPECT_THAT(excesses[0], testing::Pointwise(testing::FloatNear(0.002), excesses[1]));
    for (const int channel : {-1, 0, 2}) {
      std::array<Lanes, 4> scores{};
      chance_kernels().score(samples, belief, shades, channel, scores.data());
      plain_chance_kernels().score(samples, belief, shades, channel, &scores[2]);
      for (const size_t shade : {0, 1})
        EXPECT_THAT(scores[shade], testing::Pointwise(testing::FloatNear(0.002), scores[2 + shade]))
            << count << channel;
    }
  }
  EXPECT_EQ(chance_kernels().equal_to(planes[3].data(), planes[3][20]),
            plain_chance_kernels().equal_to(planes[3].data(), planes[3][20]));
}

TEST_P(OnEachInstructionSet, ScaleAndConvertLikeThePlainLoops) {
  for (const auto& [width, height] : {std::pair{1, 1}, {7, 5}, {33, 17}, {719, 41}, {1921, 97}}) {
    const Frame frame = noisy_frame(width, height);
    for (const VideoFormat format : {VideoFormat{64, 64},
                                     {322, 130, Scaling::kInteger},
                                     {1282, 98, Scaling::kFit, ColourMatrix::kBt709}}) {
      Scaler fast(format);
      Scaler plain(format, plain_kernels());
      fast.draw(frame);
      plain.draw(frame);
      EXPECT_TRUE(std::ranges::equal(fast.yuyv(), plain.yuyv())) << width << " to " << format.width;
    }
  }
}

TEST(PlainKernels, FollowTheSpecificationsBitOrder) {
  std::array<uint8_t, 8> samples{};
  plain_kernels().unpack_2(std::array<uint8_t, 2>{0b1100'0010, 0b1001'1111}.data(), 3, samples.data());
  EXPECT_EQ(samples, (std::array<uint8_t, 8>{4, 2, 1}));
  plain_kernels().unpack_8(std::array<uint8_t, 1>{0b1010'0000}.data(), 8, samples.data());
  EXPECT_EQ(samples, (std::array<uint8_t, 8>{7, 0, 7}));
}

TEST(Scaler, GivesTheStandardsValuesInLimitedRange) {
  const auto yuv = [](ColourMatrix matrix, std::array<uint8_t, 3> colour) {
    Scaler scaler({64, 64, Scaling::kFit, matrix});
    scaler.draw(flat_frame(5, 5, colour));
    return std::array<int, 3>{scaler.yuyv()[0], scaler.yuyv()[1], scaler.yuyv()[3]};
  };
  for (const ColourMatrix matrix : {ColourMatrix::kBt601, ColourMatrix::kBt709}) {
    EXPECT_EQ(yuv(matrix, {0, 0, 0}), (std::array{16, 128, 128}));
    EXPECT_EQ(yuv(matrix, {255, 255, 255}), (std::array{235, 128, 128}));
  }
  EXPECT_EQ(yuv(ColourMatrix::kBt601, {0, 0, 255}), (std::array{41, 240, 110}));
  EXPECT_EQ(yuv(ColourMatrix::kBt709, {255, 0, 0}), (std::array{63, 102, 240}));
}

TEST(Scaler, KeepsTheTrueShapeOrEvenPixels) {
  const auto lit_size = [](int width, int height, double aspect, Scaling scaling) {
    Frame frame = flat_frame(width, height, {255, 255, 255});
    frame.aspect = aspect;
    Scaler scaler({.scaling = scaling});
    scaler.draw(frame);
    std::pair size{0, 0};
    for (int x = 0; x < 1280; ++x) size.first += scaler.yuyv()[(480 * 1280 + x) * 2] == 235 ? 1 : 0;
    for (int y = 0; y < 960; ++y) size.second += scaler.yuyv()[(y * 1280 + 640) * 2] == 235 ? 1 : 0;
    return size;
  };
  EXPECT_EQ(lit_size(720, 400, 4.0 / 3, Scaling::kFit), std::pair(1280, 960));
  EXPECT_EQ(lit_size(1920, 1080, 16.0 / 9, Scaling::kFit), std::pair(1280, 720));
  EXPECT_EQ(lit_size(1280, 1024, 1.25, Scaling::kFit), std::pair(1200, 960));
  EXPECT_EQ(lit_size(640, 400, 4.0 / 3, Scaling::kInteger), std::pair(1280, 800));
  EXPECT_EQ(lit_size(1024, 768, 4.0 / 3, Scaling::kInteger), std::pair(1024, 768));
}

TEST(Scaler, RedrawsChangedRowsToTheSameResultAsAWholeFrame) {
  Frame frame = noisy_frame(72, 40);
  Scaler running({128, 96});
  running.draw(frame);
  EXPECT_FALSE(running.draw(frame));
  frame.pixels.row(17, 1)[30] ^= 0xff;
  frame.touch(17);
  EXPECT_TRUE(running.draw(frame));
  Scaler fresh({128, 96});
  fresh.draw(frame);
  EXPECT_TRUE(std::ranges::equal(running.yuyv(), fresh.yuyv()));
}

}  // namespace
}  // namespace vgac
