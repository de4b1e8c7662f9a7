#pragma once

#include "libvgac/picture/show/tones.hpp"
#include "libvgac/pixels/frame.hpp"

namespace vgac {

/// Keeps a frame up to date with the canvas.
class Renderer {
 public:
  Renderer(int width, int height);

  /// Shows the rows whose pixels have changed. True if the frame is different now.
  bool render(const Canvas& canvas, const Tones& tones);
  /// The tones have changed, so the next render() shows all rows anew.
  void invalidate() { versions_.assign(versions_.size(), 0); }
  [[nodiscard]] const Frame& frame() const { return frame_; }

 private:
  /// True if the row is different now.
  bool draw(int y, const Row& row, const Tones& tones);

  Frame frame_;
  std::vector<uint64_t> versions_;
};

}  // namespace vgac
