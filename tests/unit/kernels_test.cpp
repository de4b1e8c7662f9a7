#include "libvgac/pixels/kernels.hpp"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <random>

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

TEST_P(OnEachInstructionSet, FindTheFirstConflictAndNoneBeyondTheEnd) {
  for (const size_t count : kAwkwardCounts) {
    const auto samples = noise(count, 1, 7);
    for (size_t at = 0; at <= count + 1; at += 1 + at / 9) {
      auto ones = samples;
      std::vector<uint8_t> zeros(samples.size());
      ((samples[at] & 2) != 0 ? zeros : ones)[at] |= 2;
      EXPECT_EQ(simd_kernels().find_conflict(samples.data(), ones.data(), zeros.data(), count),
                std::min(at, count));
      EXPECT_EQ(plain_kernels().find_conflict(samples.data(), ones.data(), zeros.data(), count),
                std::min(at, count));
    }
  }
}

TEST_P(OnEachInstructionSet, ExpectLikeThePlainLoop) {
  for (const Certainty& certainty :
       {Certainty{7, false, 150, 90, 3}, {7, true, 70, 40, 5}, {2, true, 255, 128, 2}}) {
    for (const size_t count : kAwkwardCounts) {
      const std::array levels = {noise(count + 8, 1), noise(count + 8, 2), noise(count + 8, 3)};
      const auto reach = noise(count, 4, 15);
      const auto expected_by = [&](const Kernels& kernels) {
        std::vector<uint8_t> ones(count + kRowSlack);
        std::vector<uint8_t> zeros(ones.size());
        kernels.expect({&levels[0][8], &levels[1][8], &levels[2][8]}, reach.data(), certainty, count,
                       ones.data(), zeros.data());
        ones.resize(count);
        zeros.resize(count);
        return std::pair(ones, zeros);
      };
      EXPECT_EQ(expected_by(simd_kernels()), expected_by(plain_kernels())) << count;
    }
  }
}

TEST_P(OnEachInstructionSet, CountVotesAndNothingBeyond) {
  for (const size_t count : {16, 48, 96}) {
    const auto samples = noise(count, 1, 7);
    const auto before = noise(count, 2, 63);
    for (const Kernels* kernels : {&simd_kernels(), &plain_kernels()}) {
      auto votes = before;
      kernels->add_votes(samples.data(), 4, count, votes.data());
      for (size_t at = 0; at < votes.size(); ++at)
        ASSERT_EQ(votes[at] - before[at], at < count ? samples[at] >> 2 : 0) << at;
    }
  }
}

TEST_P(OnEachInstructionSet, EqualiseAndPickLikeThePlainLoops) {
  constexpr size_t kCount = 32;
  const auto bytes = noise(kCount * kEqualiserTaps, 1);
  const std::vector<float> values(bytes.begin(), bytes.end());
  const auto offsets = noise(kCount, 2, 31);
  const std::vector<uint16_t> starts(offsets.begin(), offsets.end());
  std::array<Picks, kCount / 8> picks{};
  for (size_t at = 0; at < kCount; ++at) {
    picks[at / 8].window = at / 8 * 21;
    picks[at / 8].first[at % 8] = offsets[at] < 16 ? offsets[at] : 0x80;
    picks[at / 8].second[at % 8] = offsets[at] < 16 ? 0x80 : offsets[at] - 16;
  }
  // Whole numbers this small add up exactly in any order.
  const auto results_of = [&](const Kernels& kernels) {
    std::vector<float> sums(kCount);
    std::vector<uint8_t> picked(kCount + kRowSlack);
    kernels.equalise(values.data(), starts.data(), values.data(), kCount, sums.data());
    kernels.pick(bytes.data(), picks.data(), kCount, picked.data());
    picked.resize(kCount);
    return std::pair(sums, picked);
  };
  EXPECT_EQ(results_of(simd_kernels()), results_of(plain_kernels()));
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
