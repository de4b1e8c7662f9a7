#pragma once

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/pixels/frame.hpp"
#include "libvgac/signal/geometry.hpp"

namespace vgac {

/// Measures the bias circuit on whatever the screen shows. Nothing may be in flight.
class BiasProbe {
 public:
  /// `shown` tells which rows are worth looking at.
  BiasProbe(CaptureUnit& unit, const Geometry& geometry, const Frame& shown, int buffer_bytes);

  /// Compares the light at both ends of BIAS. Even on black and white the threshold shows, in the width of
  /// strokes. Unknown if the screen has too few edges, or moved.
  BiasDirection direction();
  /// An upper bound on the time that the threshold takes. It follows direction(), and needs more content.
  std::optional<Duration> settle();
  /// The board's number for the line in which direction() found most edges.
  [[nodiscard]] int busiest_line() const { return busiest_line_; }
  [[nodiscard]] bool found_content() const { return found_content_; }

 private:
  struct Light {
    int samples = 0;
    int edges = 0;

    void operator+=(const Light& more) { *this = {samples + more.samples, edges + more.edges}; }
  };

  static Light light_in(const CaptureReply& reply, Range lines);
  Light light_at(uint8_t bias);
  BiasDirection compare_ends();
  std::optional<Duration> time_to_cross(Strip strip, uint8_t from, uint8_t to, int before, int after);

  CaptureUnit& unit_;
  std::vector<Strip> strips_;
  bool found_content_ = false;
  int busiest_line_ = 0;
  int most_edges_ = 0;
  /// For each line of the strips, at BIAS 0 and 255.
  std::array<std::vector<Light>, 2> line_light_;
};

}  // namespace vgac
