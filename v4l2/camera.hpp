#pragma once

#include <filesystem>
#include <memory>

#include "libvgac/base/error.hpp"
#include "libvgac/pixels/scaler.hpp"

namespace vgac::v4l2 {

class CameraError : public Error {
 public:
  using Error::Error;
};

/// An open video device. Its calls return a negative errno on failure.
class Node {
 public:
  virtual ~Node() = default;
  virtual int control(unsigned long request, void* argument) = 0;
  virtual long write(std::span<const uint8_t> bytes) = 0;
};

/// Opens the device and locks it against a second daemon. Throws CameraError.
std::unique_ptr<Node> open_node(const std::filesystem::path& path);

/// The producer's side of a v4l2loopback device, in a sequence that suits versions 0.12 to 0.15.
/// Its methods throw CameraError.
class Camera {
 public:
  Camera(std::unique_ptr<Node> node, std::string name, const VideoFormat& wanted, int frames_per_second);

  /// Differs from the wanted one if a reader holds the device at another size.
  [[nodiscard]] const VideoFormat& format() const { return format_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  void write(std::span<const uint8_t> frame);

 private:
  /// True if the device took the format as asked; else `format_` has its size.
  bool set_format(const VideoFormat& wanted);
  [[noreturn]] void fail(int error_number) const;

  std::unique_ptr<Node> node_;
  std::string name_;
  VideoFormat format_;
  bool is_yuyv_ = false;
};

}  // namespace vgac::v4l2
