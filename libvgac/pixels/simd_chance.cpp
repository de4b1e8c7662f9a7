#include <cstring>

#include "libvgac/pixels/chance.hpp"

// On these ARM targets the vectors have no size or operators, and NEON is always there to take their place.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libvgac/pixels/simd_chance.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vgac::HWY_NAMESPACE {

// Vectors are kept in structures here, so their size must be known when they are compiled.
#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE
const ChanceKernels& target_chance_kernels() { return plain_chance_kernels(); }
#else
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kTileWidth> kFloats;
constexpr hn::RebindToSigned<hn::CappedTag<float, kTileWidth> > kIntegers;
constexpr int kFloatLanes = hn::MaxLanes(kFloats);
using Floats = hn::Vec<decltype(kFloats)>;

template <typename Byte>
HWY_INLINE Floats as_floats(const Byte* bytes) {
  const hn::Rebind<Byte, hn::CappedTag<float, kTileWidth> > narrow;
  return hn::ConvertTo(kFloats, hn::PromoteTo(kIntegers, hn::LoadU(narrow, bytes)));
}

HWY_INLINE hn::Mask<decltype(kFloats)> as_mask(uint32_t word, int x) {
  const uint64_t shifted = word >> x;
  std::array<uint8_t, sizeof shifted> bits{};
  std::memcpy(bits.data(), &shifted, sizeof shifted);
  return hn::LoadMaskBits(kFloats, bits.data());
}

/// All of some samples' margins that does not depend on their own pixels.
class Surroundings {
 public:
  HWY_INLINE Surroundings(const Samples::Comparator& comparator, const Belief& around, int x) {
    const Mix& mix = *comparator.mix;
    const uint8_t* levels = around.levels[comparator.channel] + x;
    const uint8_t* doubts = around.doubts[comparator.channel] + x;
    const Floats share = hn::Set(kFloats, Mix::kShareUnit);
    const Floats doubt = hn::Set(kFloats, Mix::kDoubtUnit);
    const Floats left_share = as_floats(&mix.left[x]) * share;
    const Floats right_share = as_floats(&mix.right[x]) * share;
    left_ = as_floats(levels - 1);
    right_ = as_floats(levels + 1);
    const Floats far_left = as_floats(levels - 2) - left_;
    const Floats far = as_floats(&mix.far_left[x]) * far_left +
                       as_floats(&mix.far_right[x]) * (as_floats(levels + 2) - right_);
    own_share_ = hn::Set(kFloats, 1) - left_share - right_share;
    signal_ =
        far * share + left_share * left_ + right_share * right_ - hn::Set(kFloats, comparator.threshold);
    doubt_ = hn::Set(kFloats, comparator.noise) + hn::Abs(left_share) * as_floats(doubts - 1) +
             hn::Abs(right_share) * as_floats(doubts + 1) +
             as_floats(&mix.far_doubt[x]) * doubt * hn::Abs(far_left);
    left_doubt_ = as_floats(&mix.left_doubt[x]) * doubt;
    right_doubt_ = as_floats(&mix.right_doubt[x]) * doubt;
  }

  [[nodiscard]] HWY_INLINE Floats margin(Floats level, Floats doubt) const {
    return (signal_ + own_share_ * level) /
           (doubt_ + hn::Abs(own_share_) * doubt + left_doubt_ * hn::Abs(left_ - level) +
            right_doubt_ * hn::Abs(right_ - level));
  }
  [[nodiscard]] HWY_INLINE Floats margin(const Shade& shade, int channel) const {
    return margin(hn::Set(kFloats, shade.levels[channel]), hn::Set(kFloats, shade.doubts[channel]));
  }
  [[nodiscard]] HWY_INLINE Floats margin(const Belief& own, int channel, int x) const {
    return margin(as_floats(own.levels[channel] + x), as_floats(own.doubts[channel] + x));
  }

 private:
  Floats left_, right_, own_share_, signal_, doubt_, left_doubt_, right_doubt_;
};

HWY_INLINE Floats joined(const Samples& samples, Floats one, Floats other) {
  return samples.needs_all ? hn::Min(one, other) : hn::Max(one, other);
}

HWY_INLINE Floats surprises_of(const Samples& samples, int x, Floats margin) {
  const Floats towards = hn::IfThenElse(as_mask(samples.lit, x), margin, hn::Neg(margin));
  const Floats shortfall = hn::Max(hn::Set(kFloats, kSafeMargin) - towards, hn::Zero(kFloats));
  return hn::IfThenElseZero(
      as_mask(samples.counted, x),
      hn::Min(hn::Set(kFloats, kSurpriseOfAMargin) * shortfall * shortfall, hn::Set(kFloats, kMostSurprise)));
}

HWY_INLINE void add_to(float* sums, Floats more) {
  hn::StoreU(hn::LoadU(kFloats, sums) + more, kFloats, sums);
}

HWY_INLINE uint32_t lanes_above(Floats values, float limit) {
  std::array<uint8_t, 8> bits{};
  hn::StoreMaskBits(kFloats, values > hn::Set(kFloats, limit), bits.data());
  return static_cast<uint32_t>(bits[0] | bits[1] << 8);
}

Misfit misfit(const Samples& samples, const Belief& around, const Belief& own, Lanes* excesses) {
  const Floats units = hn::Set(kFloats, 1 / kSurpriseUnit);
  // Each sum fits in 16 bits, so one addition across the lanes serves for both.
  auto sums = hn::Zero(kIntegers);
  uint32_t conflicts = 0;
  uint32_t misses = 0;
  for (int x = 0; x < kTileWidth; x += kFloatLanes) {
    Floats margin = hn::Zero(kFloats);
    for (size_t index = 0; index < samples.count; ++index) {
      const Samples::Comparator& comparator = samples.comparators[index];
      const Floats one = Surroundings(comparator, around, x).margin(own, comparator.channel, x);
      margin = index == 0 ? one : joined(samples, margin, one);
    }
    const Floats surprise = surprises_of(samples, x, margin);
    const Floats excess = hn::Max(surprise - hn::Set(kFloats, kUsualSurprise), hn::Zero(kFloats));
    sums = sums + hn::ConvertTo(kIntegers, surprise * units) +
           hn::ShiftLeft<16>(hn::ConvertTo(kIntegers, excess * units));
    conflicts |= lanes_above(surprise, kSurpriseOfAConflict) << x;
    misses |= lanes_above(surprise, kUsualSurprise) << x;
    if (excesses != nullptr) add_to(&(*excesses)[x], excess);
  }
  const int32_t both = hn::GetLane(hn::SumOfLanes(kIntegers, sums));
  return {static_cast<float>(both & 0xffff) * kSurpriseUnit, static_cast<float>(both >> 16) * kSurpriseUnit,
          conflicts, misses};
}

void score(const Samples& samples, const Belief& around, std::span<const Shade> shades, int channel,
           Lanes* surprises) {
  for (int x = 0; x < kTileWidth; x += kFloatLanes) {
    if (samples.count == 3 && channel < 0) {
      const Surroundings red(samples.comparators[0], around, x);
      const Surroundings green(samples.comparators[1], around, x);
      const Surroundings blue(samples.comparators[2], around, x);
      for (size_t index = 0; index < shades.size(); ++index) {
        const Shade& shade = shades[index];
        const Floats margin = joined(samples, joined(samples, red.margin(shade, 0), green.margin(shade, 1)),
                                     blue.margin(shade, 2));
        add_to(&surprises[index][x], surprises_of(samples, x, margin));
      }
      continue;
    }
    // Only one comparator sees the shades, and any others give the same margin for all of them.
    const int varied = channel < 0 ? samples.comparators[0].channel : channel;
    const Samples::Comparator* seeing = nullptr;
    Floats others = hn::Set(kFloats, samples.needs_all ? kMostSurprise : -kMostSurprise);
    for (const Samples::Comparator& comparator : samples.in_use()) {
      if (comparator.channel == varied) {
        seeing = &comparator;
      } else {
        others = joined(samples, others,
                        Surroundings(comparator, around, x).margin(around, comparator.channel, x));
      }
    }
    const Surroundings surroundings(seeing != nullptr ? *seeing : samples.comparators[0], around, x);
    for (size_t index = 0; index < shades.size(); ++index) {
      const Floats margin =
          seeing != nullptr ? joined(samples, others, surroundings.margin(shades[index], varied)) : others;
      add_to(&surprises[index][x], surprises_of(samples, x, margin));
    }
  }
}

uint32_t equal_to(const uint8_t* values, uint8_t value) {
  const hn::Full128<uint8_t> bytes;
  uint32_t found = 0;
  for (int x = 0; x < kTileWidth; x += 16) {
    std::array<uint8_t, 8> bits{};
    hn::StoreMaskBits(bytes, hn::LoadU(bytes, values + x) == hn::Set(bytes, value), bits.data());
    found |= static_cast<uint32_t>(bits[0] | bits[1] << 8) << x;
  }
  return found;
}

const ChanceKernels& target_chance_kernels() {
  static constexpr ChanceKernels kKernels{misfit, score, equal_to};
  return kKernels;
}
#endif

}  // namespace vgac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vgac {

HWY_EXPORT(target_chance_kernels);

const ChanceKernels& chance_kernels() { return HWY_DYNAMIC_DISPATCH(target_chance_kernels)(); }

}  // namespace vgac
#endif
