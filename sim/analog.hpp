#pragma once

#include <random>

#include "sim/cable.hpp"
#include "sim/variant.hpp"

namespace vgac::sim {

/// The bias circuit and the three comparators.
class Analog {
 public:
  explicit Analog(const Variant& variant);

  void set_bias(uint8_t bias, Instant now);
  [[nodiscard]] uint8_t bias() const { return bias_; }
  [[nodiscard]] double threshold(Instant time) const;

  /// Fills `samples` with 0grb, the first taken at `start` and each next one `step` seconds later.
  void sample(const Beam& beam, Seconds start, double step, std::span<uint8_t> samples);
  uint8_t random_byte() { return static_cast<uint8_t>(random_() >> 8); }

 private:
  uint8_t compare(image::Colour left, image::Colour right, double blend, double threshold, bool& noisy);

  const Variant& variant_;
  uint8_t bias_ = 0;
  double ramp_from_;
  Instant ramp_start_;
  std::mt19937_64 random_;
};

}  // namespace vgac::sim
