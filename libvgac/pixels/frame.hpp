#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "libvgac/base/clock.hpp"

#pragma GCC visibility push(default)
namespace vgac {

/// Kernels may read, and write, this far past the end of any row that they are given.
constexpr int kRowSlack = 64;

/// Three planes of bytes: red, green and blue. The planes of one row lie together.
class Planes {
 public:
  Planes(int width, int height, uint8_t fill = 0)
      : width_(width),
        height_(height),
        stride_((width + 2 * kRowSlack - 1) / kRowSlack * kRowSlack),
        bytes_(row_bytes() * height, fill) {}

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] size_t row_bytes() const { return 3 * stride_; }
  [[nodiscard]] uint8_t* row(int y, int channel) {
    return bytes_.data() + row_bytes() * y + stride_ * channel;
  }
  [[nodiscard]] const uint8_t* row(int y, int channel) const {
    return bytes_.data() + row_bytes() * y + stride_ * channel;
  }

 private:
  int width_;
  int height_;
  size_t stride_;
  std::vector<uint8_t> bytes_;
};

/// How far a row of a frame can be trusted.
struct RowState {
  bool operator==(const RowState&) const = default;

  /// Some of its shapes or colours come from one bit, or from a scroll, and have yet to be measured.
  bool is_guess = false;
  /// When the screen last really changed here. A better measurement of the same content is no change.
  Instant changed_at;
  /// Unless it is a guess, the PC showed this content in this row at this time. Rows whose times are less
  /// than a frame apart were seen in one sweep of the beam.
  Instant seen_at{};
  /// A change has been noticed here or nearby, and the row has yet to get its new shapes. It may be half
  /// drawn, or belong to a screen that has gone.
  bool is_awaited = false;
  /// The time of one capture of the whole row that shows these very shapes, in whatever colours. A guess can
  /// have one too.
  std::optional<Instant> outlined_at{};
};

/// A picture whose rows carry stamps, so that each stage can skip the rows it has seen.
struct Frame {
  /// Black.
  Frame(int width, int height);

  [[nodiscard]] int width() const { return pixels.width(); }
  [[nodiscard]] int height() const { return pixels.height(); }
  /// To be called after any change to a row.
  void touch(int y);
  /// Copies the rows that differ from those of a frame of the same size.
  void catch_up_with(const Frame& newer);

  Planes pixels;
  /// No two contents share a stamp, within a process.
  std::vector<uint64_t> stamps;
  /// Width over height as a monitor shows it.
  double aspect;
  std::vector<RowState> rows;
};

}  // namespace vgac
#pragma GCC visibility pop
