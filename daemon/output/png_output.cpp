#include "daemon/output/png_output.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "image/frames.hpp"
#include "image/png.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::service {

PngOutput::PngOutput(std::filesystem::path folder, bool persistent)
    : folder_(std::move(folder)), persistent_(persistent) {
  make_folder(folder_);
}

void PngOutput::present(const Shot& shot) {
  if (!shot.live) return;
  image::Image picture = image::to_image(*shot.frame);
  if (picture == last_) return;
  try {
    replace_file(folder_ / fmt::format("{:06}.png", shot.time.time_since_epoch() / 1ms),
                 image::encode_png(picture), Durability::kCached);
    last_ = std::move(picture);
    failing_ = false;
  } catch (const Error& failure) {
    if (!persistent_) throw;
    if (!std::exchange(failing_, true)) spdlog::error("{}", failure.what());
    has_lost_pictures_ = true;
  }
}

}  // namespace vgac::service
