#include "image/jpeg.hpp"

#include <turbojpeg.h>

#include <bit>
#include <memory>

#include "libvgac/base/error.hpp"

namespace vgac::image {

std::string encode_jpeg(const Image& image) {
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), tjDestroy);
  unsigned long size = tjBufSize(image.width(), image.height(), TJSAMP_444);
  std::vector<unsigned char> file(size);
  unsigned char* buffer = file.data();
  const int format = std::endian::native == std::endian::little ? TJPF_BGRX : TJPF_XRGB;
  if (!encoder || tjCompress2(encoder.get(), reinterpret_cast<const unsigned char*>(image.row(0).data()),
                              image.width(), 0, image.height(), format, &buffer, &size, TJSAMP_444,
                              kJpegQuality, TJFLAG_NOREALLOC) != 0) {
    throw Error(std::string("cannot encode a JPEG: ") + tjGetErrorStr2(encoder.get()));
  }
  return {reinterpret_cast<const char*>(buffer), size};
}

}  // namespace vgac::image
