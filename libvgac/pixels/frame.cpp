#include "libvgac/pixels/frame.hpp"

#include <atomic>
#include <cstring>

namespace vgac {
namespace {

uint64_t new_stamp() {
  static std::atomic<uint64_t> last = 0;
  return last.fetch_add(1, std::memory_order_relaxed) + 1;
}

}  // namespace

Frame::Frame(int width, int height)
    : pixels(width, height),
      stamps(height, new_stamp()),
      aspect(static_cast<double>(width) / height),
      rows(height) {}

void Frame::touch(int y) { stamps[y] = new_stamp(); }

void Frame::catch_up_with(const Frame& newer) {
  aspect = newer.aspect;
  rows = newer.rows;
  for (int y = 0; y < height(); ++y) {
    if (stamps[y] == newer.stamps[y]) continue;
    std::memcpy(pixels.row(y, 0), newer.pixels.row(y, 0), pixels.row_bytes());
    stamps[y] = newer.stamps[y];
  }
}

}  // namespace vgac
