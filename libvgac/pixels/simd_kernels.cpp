#include <algorithm>
#include <cstring>

#include "libvgac/pixels/frame.hpp"
#include "libvgac/pixels/kernels.hpp"

// On these ARM targets the vectors have no size or operators, and NEON is always there to take their place.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libvgac/pixels/simd_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vgac::HWY_NAMESPACE {

// The byte shuffles need vectors of 128 bits or more, whose size is known when they are compiled.
#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE
const Kernels& target_kernels() { return plain_kernels(); }
#else
namespace hn = hwy::HWY_NAMESPACE;

// However wide a target's vectors are, we use 256 bits at most. Rows are too short to gain from more, and two
// such vectors are all that kRowSlack allows a kernel to overrun.
constexpr hn::CappedTag<uint8_t, kRowSlack / 2> kBytes;
template <typename Lane>
using SameWidth = hn::Repartition<Lane, hn::CappedTag<uint8_t, kRowSlack / 2> >;
constexpr SameWidth<uint16_t> kWords;
constexpr hn::Half<SameWidth<uint8_t> > kHalfBytes;
constexpr size_t kLanes = hn::MaxLanes(kBytes);

using Words = hn::Vec<decltype(kWords)>;

HWY_INLINE Words load_widened(const uint8_t* from) {
  return hn::PromoteTo(kWords, hn::LoadU(kHalfBytes, from));
}

HWY_INLINE void store_high_bytes(Words words, uint8_t* to) {
  const SameWidth<int16_t> signed_words;
  hn::StoreU(hn::DemoteTo(kHalfBytes, hn::BitCast(signed_words, hn::ShiftRight<8>(words))), kHalfBytes, to);
}

void unpack_1(const uint8_t* packed, size_t count, uint8_t* samples) {
  for (size_t i = 0; i < count; i += 2 * kLanes) {
    for (const size_t at : {i, i + kLanes})
      hn::StoreU(hn::LoadU(kBytes, packed + at) & hn::Set(kBytes, 7), kBytes, samples + at);
  }
}

void unpack_2(const uint8_t* packed, size_t count, uint8_t* samples) {
  for (size_t i = 0; i < count; i += 2 * kLanes) {
    for (const size_t at : {i, i + kLanes}) {
      const auto pairs = load_widened(packed + at / 2);
      const auto split = (hn::ShiftRight<4>(pairs) | hn::ShiftLeft<8>(pairs)) & hn::Set(kWords, 0x0707);
      hn::StoreU(hn::BitCast(kBytes, split), kBytes, samples + at);
    }
  }
}

void unpack_8(const uint8_t* packed, size_t count, uint8_t* samples) {
  const SameWidth<uint64_t> groups;
  const auto bit_of_lane = hn::BitCast(kBytes, hn::Set(groups, 0x0102040810204080));
  const auto first_bytes = hn::ShiftRight<3>(hn::Iota(kBytes, 0));
  const auto next_bytes = first_bytes + hn::Set(kBytes, kLanes / 8);
  const auto expand = [&](auto bytes, auto which) HWY_ATTR {
    return hn::IfThenElseZero(hn::TestBit(hn::TableLookupBytes(bytes, which), bit_of_lane),
                              hn::Set(kBytes, 7));
  };
  for (size_t i = 0; i < count; i += 2 * kLanes) {
    uint64_t bits = 0;
    std::memcpy(&bits, packed + i / 8, sizeof bits);
    const auto bytes = hn::BitCast(kBytes, hn::Set(groups, bits));
    hn::StoreU(expand(bytes, first_bytes), kBytes, samples + i);
    hn::StoreU(expand(bytes, next_bytes), kBytes, samples + i + kLanes);
  }
}

void to_yuv(std::array<const uint8_t*, 3> rgb, const YuvWeights& weights, size_t count,
            std::array<uint8_t*, 3> yuv) {
  for (size_t plane = 0; plane < 3; ++plane) {
    // The true sum lies within 16 bits, so negative weights may wrap on the way there.
    const auto red = hn::Set(kWords, static_cast<uint16_t>(weights[plane][0]));
    const auto green = hn::Set(kWords, static_cast<uint16_t>(weights[plane][1]));
    const auto blue = hn::Set(kWords, static_cast<uint16_t>(weights[plane][2]));
    const auto offset = hn::Set(kWords, static_cast<uint16_t>(weights[plane][3] * 256 + 128));
    for (size_t i = 0; i < count; i += kLanes / 2) {
      const auto sum =
          load_widened(rgb[0] + i) * red + load_widened(rgb[1] + i) * green + load_widened(rgb[2] + i) * blue;
      store_high_bytes(sum + offset, yuv[plane] + i);
    }
  }
}

HWY_INLINE void resample_at_depth(const uint8_t* source, const Tap* taps, size_t depth, size_t count,
                                  uint8_t* result) {
  const hn::Full128<uint8_t> bytes;
  const hn::Full128<uint16_t> words;
  const hn::Full128<int16_t> signed_words;
  const hn::Full64<uint8_t> outputs;
  for (size_t i = 0; i < count; i += 8) {
    auto sum = hn::Set(words, 128);
    for (size_t level = 0; level < depth; ++level, ++taps) {
      const auto picked = hn::TableLookupBytesOr0(hn::LoadU(bytes, source + taps->window),
                                                  hn::Load(bytes, taps->picks.data()));
      sum = sum + hn::BitCast(words, picked) * hn::Load(words, taps->weights.data());
    }
    hn::StoreU(hn::DemoteTo(outputs, hn::BitCast(signed_words, hn::ShiftRight<8>(sum))), outputs, result + i);
  }
}

void resample(const uint8_t* source, const Tap* taps, size_t depth, size_t count, uint8_t* result) {
  // A constant depth lets the compiler unroll the usual cases.
  switch (depth) {
    case 1: resample_at_depth(source, taps, 1, count, result); break;
    case 2: resample_at_depth(source, taps, 2, count, result); break;
    case 3: resample_at_depth(source, taps, 3, count, result); break;
    default: resample_at_depth(source, taps, depth, count, result);
  }
}

void to_yuyv(std::array<const uint8_t*, 3> yuv, size_t count, uint8_t* yuyv) {
  const SameWidth<uint32_t> pairs;
  const hn::Rebind<uint8_t, decltype(pairs)> chroma;
  for (size_t i = 0; i < count; i += kLanes / 4) {
    const auto luma = hn::BitCast(pairs, load_widened(yuv[0] + 2 * i));
    const auto u = hn::ShiftLeft<8>(hn::PromoteTo(pairs, hn::LoadU(chroma, yuv[1] + i)));
    const auto v = hn::ShiftLeft<24>(hn::PromoteTo(pairs, hn::LoadU(chroma, yuv[2] + i)));
    hn::StoreU(hn::BitCast(kBytes, luma | u | v), kBytes, yuyv + 4 * i);
  }
}

void blend(std::span<const uint8_t* const> rows, const uint16_t* weights, size_t count, uint8_t* result) {
  if (count < kLanes) {
    plain_kernels().blend(rows, weights, count, result);
    return;
  }
  const auto low_bytes = hn::Set(kWords, 0x00ff);
  for (size_t next = 0; next < count; next += kLanes) {
    const size_t i = std::min(next, count - kLanes);
    auto even = hn::Set(kWords, 128);
    auto odd = even;
    for (size_t row = 0; row < rows.size(); ++row) {
      const auto both = hn::BitCast(kWords, hn::LoadU(kBytes, rows[row] + i));
      const auto weight = hn::Set(kWords, weights[row]);
      even = even + (both & low_bytes) * weight;
      odd = odd + hn::ShiftRight<8>(both) * weight;
    }
    hn::StoreU(hn::BitCast(kBytes, hn::ShiftRight<8>(even) | hn::AndNot(low_bytes, odd)), kBytes, result + i);
  }
}

void to_bits(const uint8_t* samples, uint8_t bit, size_t count, uint32_t* words) {
  for (size_t i = 0; i < count; i += kLanes) {
    std::array<uint8_t, 8> bits{};
    hn::StoreMaskBits(kBytes, hn::TestBit(hn::LoadU(kBytes, samples + i), hn::Set(kBytes, bit)), bits.data());
    std::memcpy(static_cast<uint8_t*>(static_cast<void*>(words)) + i / 8, bits.data(), kLanes / 8);
  }
}

void pick(const uint8_t* source, const Picks* picks, size_t count, uint8_t* result) {
  const hn::Full128<uint8_t> window;
  const hn::Full64<uint8_t> eight;
  for (size_t i = 0; i < count; i += 8, ++picks) {
    const uint8_t* from = source + picks->window;
    hn::StoreU(
        hn::TableLookupBytesOr0(hn::LoadU(window, from), hn::LoadU(eight, picks->first.data())) |
            hn::TableLookupBytesOr0(hn::LoadU(window, from + 16), hn::LoadU(eight, picks->second.data())),
        eight, result + i);
  }
}

const Kernels& target_kernels() {
  static constexpr Kernels kKernels{unpack_1, unpack_2, unpack_8, to_yuv, resample,
                                    to_yuyv,  blend,    to_bits,  pick};
  return kKernels;
}
#endif

}  // namespace vgac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vgac {

HWY_EXPORT(target_kernels);

const Kernels& simd_kernels() { return HWY_DYNAMIC_DISPATCH(target_kernels)(); }

}  // namespace vgac
#endif
