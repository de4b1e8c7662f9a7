#include "libvgac/capture/sampling.hpp"

#include <cmath>

#include "libvgac/pixels/frame.hpp"
#include "libvgac/pixels/kernels.hpp"

namespace vgac {
namespace {

/// A sample at tick n is taken between n and n + 1.
constexpr double kHalfJitter = 0.5;

double centre_of(const Geometry& geometry, int x) {
  return geometry.origin + (x + 0.5) * geometry.pitch - kHalfJitter;
}

}  // namespace

double clearance(const Geometry& geometry, Range columns, Lattice lattice) {
  double farthest = 0;
  for (int x = columns.begin; x < columns.end; ++x) {
    farthest =
        std::max(farthest, std::abs(std::remainder(centre_of(geometry, x) - lattice.phase, lattice.divider)));
  }
  return geometry.pitch / 2 - kHalfJitter - farthest;
}

Lattice best_lattice(const Geometry& geometry, Range columns, int divider) {
  Lattice best{divider, 0};
  for (int phase = 1; phase < divider; ++phase) {
    if (clearance(geometry, columns, {divider, phase}) > clearance(geometry, columns, best))
      best.phase = phase;
  }
  return best;
}

std::optional<int> divider_clearing(const Geometry& geometry, double slack) {
  for (int divider = coarsest_divider(geometry.build); divider >= finest_divider(geometry.build); --divider) {
    if ((geometry.pitch - divider) / 2 - kHalfJitter >= slack) return divider;
  }
  return std::nullopt;
}

SamplingPlan::SamplingPlan(const Geometry& geometry) {
  const double doubt = std::clamp(geometry.error, geometry.ticks_in(0.5), geometry.ticks_in(2.5));
  const double slack = geometry.ticks_in(kHalfEdgeNs) + doubt;
  const int enough_dots = static_cast<int>(geometry.width * geometry.pitch / (Window::kMostDots - 4)) + 1;
  const int finest = std::max(finest_divider(geometry.build), enough_dots);
  quick_divider =
      std::max(finest, divider_clearing(geometry, slack - geometry.ticks_in(1.05)).value_or(finest));
  // A rate near the dot clock can do with a well-chosen phase what otherwise takes a faster one.
  for (int divider = coarsest_divider(geometry.build); divider >= finest && !exact; --divider) {
    const Lattice lattice = best_lattice(geometry, {0, geometry.width}, divider);
    if (clearance(geometry, {0, geometry.width}, lattice) >= slack) exact = lattice;
  }
}

Window window_for(const Geometry& geometry, Range columns, Lattice lattice, Range rows) {
  const auto index_of = [&](int x) { return (centre_of(geometry, x) - lattice.phase) / lattice.divider; };
  const int first = std::max(0, static_cast<int>(std::floor(index_of(columns.begin))));
  const int last = static_cast<int>(std::ceil(index_of(columns.end - 1)));
  return {.delay = lattice.phase + first * lattice.divider,
          .dots = std::clamp(last - first + 1, 2, Window::kMostDots),
          .lines = rows.size(),
          .first_line = geometry.first_line + rows.begin};
}

SampleMap::SampleMap(int width)
    : index_(width),
      packed_(Window::kMostDots + kRowSlack),
      samples_(Window::kMostDots + kRowSlack),
      nearest_(width + kRowSlack) {}

void SampleMap::aim(const Geometry& geometry, Range columns, const Strip& strip) {
  strip_ = strip;
  columns_ = columns;
  const int divider = strip.setting.divider;
  first_centre_ = (centre_of(geometry, 0) - strip.window.delay) / divider;
  samples_per_pixel_ = geometry.pitch / divider;
  const double half_edge = geometry.ticks_in(kHalfEdgeNs);
  // If the picture has had no edges, the phase is unknown. And with pixels only about a tick long, the fit is
  // further off than its own statistics say.
  const double least_error = geometry.ticks_in(geometry.pitch < 1.4 ? 1.5 : 0.5);
  const double error = geometry.measured ? std::max(geometry.error, least_error) : geometry.pitch / 2;
  blur_ =
      (kHalfJitter + half_edge + error + (geometry.measured || geometry.undersampled() ? 0 : kHalfJitter)) /
      geometry.pitch;
  pairs_decide_ = geometry.measured && divider + 2 * half_edge <= geometry.pitch;
  for (int x = columns.begin; x < columns.end; ++x) {
    const double position = first_centre_ + x * samples_per_pixel_ + 0.5;
    index_[x] = static_cast<uint16_t>(std::clamp(static_cast<int>(position), 0, strip.window.dots - 1));
  }
}

void SampleMap::load(std::span<const uint8_t> packed) {
  const Kernels& kernels = simd_kernels();
  const int per_byte = samples_per_byte(strip_.setting.packing);
  // Copied, because the kernels read past the end.
  std::ranges::copy(packed, packed_.begin());
  (per_byte == 1   ? kernels.unpack_1
   : per_byte == 2 ? kernels.unpack_2
                   : kernels.unpack_8)(packed_.data(), strip_.window.dots, samples_.data());
  const uint8_t* samples = samples_.data();
  const uint16_t* index = index_.data();
  uint8_t* nearest = nearest_.data();
  const int end = columns_.end;
#pragma GCC unroll 8
  for (int x = columns_.begin; x < end; ++x) nearest[x] = samples[index[x]];
}

Range SampleMap::reach(int x) const {
  const double position = x + 0.5 + offset(x);
  return Range{static_cast<int>(std::floor(position - blur_)),
               static_cast<int>(std::floor(position + blur_)) + 1}
      .joined({x, x + 1});
}

std::optional<uint8_t> SampleMap::second_opinion(int x) const {
  const int index = index_[x] + (offset(x) < 0 ? 1 : -1);
  if (!pairs_decide_ || index < 0 || index >= strip_.window.dots) return std::nullopt;
  return samples_[index];
}

}  // namespace vgac
