#include "libvgac/compat/evidence.hpp"

#include <bit>
#include <numeric>

namespace vgac {
namespace {

/// The index of each set bit of byte number `at`, counted from the line's first sample.
template <typename Visit>
void for_each_sample(uint8_t bits, size_t at, const Visit& visit) {
  for (; bits != 0; bits &= bits - 1) visit(static_cast<int>(at * 8) + 7 - std::countr_zero(bits));
}

bool sample_at(std::span<const uint8_t> bits, int index) {
  return index >= 0 && static_cast<size_t>(index / 8) < bits.size() &&
         (bits[index / 8] >> (7 - index % 8) & 1) != 0;
}

}  // namespace

Evidence::Evidence(int ticks, int divider) : divider_(divider), light_(ticks + 10 * divider) {
  for (auto& counts : steps_) counts.resize(2 * light_.size());
  flickers_ = steps_;
}

int Evidence::add_line(int line, int delay, std::span<const uint8_t> bits) {
  int edges = 0;
  uint8_t before = 0;
  for (size_t at = 0; at < bits.size(); before = bits[at++]) {
    const uint8_t byte = bits[at];
    if ((byte | (before & 1)) == 0) continue;
    lit_lines_.include(line);
    lit_samples_ += std::popcount(byte);
    for_each_sample(byte, at, [&](int index) { ++light_[delay + index * divider_]; });
    for_each_sample(static_cast<uint8_t>(byte ^ (byte >> 1 | before << 7)), at, [&](int index) {
      if (index == 0) return;
      // Midway between the two samples, each of which is half a tick late on average.
      ++steps_[sample_at(bits, index) ? 0 : 1][2 * (delay + index * divider_) - divider_ + 1];
      ++edges;
    });
  }
  samples_ += static_cast<double>(8 * bits.size());
  return edges;
}

int Evidence::add_pair(int delay, std::span<const uint8_t> first, std::span<const uint8_t> second) {
  int found = 0;
  for (size_t at = 0; at < first.size(); ++at) {
    for_each_sample(first[at] ^ second[at], at, [&](int index) {
      const bool left = sample_at(first, index - 1);
      const bool right = sample_at(first, index + 1);
      if (left == right || left != sample_at(second, index - 1) || right != sample_at(second, index + 1))
        return;
      ++flickers_[right ? 0 : 1][2 * (delay + index * divider_) + 1];
      ++found;
    });
  }
  return found;
}

void Evidence::merge(const Evidence& newer, float weight, bool whole) {
  if (newer.lit_lines_.empty()) return;
  const auto blend = [](std::vector<float>& kept, const std::vector<float>& added, float share) {
    for (size_t i = 0; i < kept.size(); ++i) kept[i] = (kept[i] < 0.01F ? 0 : kept[i] * share) + added[i];
  };
  for (size_t direction = 0; direction < 2; ++direction) {
    blend(steps_[direction], newer.steps_[direction], weight);
    blend(flickers_[direction], newer.flickers_[direction], weight);
  }
  blend(light_, newer.light_, whole ? 0 : 1);
  lit_lines_ = whole ? newer.lit_lines_ : lit_lines_.joined(newer.lit_lines_);
  if (whole) {
    samples_ = newer.samples_;
    lit_samples_ = newer.lit_samples_;
  }
}

void Evidence::clear() {
  for (auto* counts : {&steps_.front(), &steps_.back(), &flickers_.front(), &flickers_.back(), &light_})
    std::ranges::fill(*counts, 0);
  lit_lines_ = {};
  samples_ = lit_samples_ = 0;
}

Range Evidence::lit_ticks() const {
  Range ticks;
  for (size_t tick = 0; tick < light_.size(); ++tick) {
    if (light_[tick] > 0) ticks.include(static_cast<int>(tick));
  }
  return ticks;
}

}  // namespace vgac
