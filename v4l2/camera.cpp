#include "v4l2/camera.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/videodev2.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstring>

#include "libvgac/base/file.hpp"
#include "libvgac/base/timing.hpp"
#include "v4l2/loopback_module.hpp"

namespace vgac::v4l2 {
namespace {

constexpr uint32_t kKeepFormat = V4L2_CID_USER_BASE | 0xf000;

class DeviceNode final : public Node {
 public:
  explicit DeviceNode(Descriptor file) : file_(std::move(file)) {}

  int control(unsigned long request, void* argument) override {
    return TEMP_FAILURE_RETRY(ioctl(file_.get(), request, argument)) < 0 ? -errno : 0;
  }
  long write(std::span<const uint8_t> bytes) override {
    const long count = TEMP_FAILURE_RETRY(::write(file_.get(), bytes.data(), bytes.size()));
    return count < 0 ? -errno : count;
  }

 private:
  Descriptor file_;
};

std::string busy_advice(const std::string& name) {
  return fmt::format("{0} is busy; find its user with 'sudo fuser -v {0}', or choose another with --output",
                     name);
}

}  // namespace

std::unique_ptr<Node> open_node(const std::filesystem::path& path) {
  const std::string name = path.string();
  Descriptor file(open(path.c_str(), O_RDWR | O_CLOEXEC));
  // Version 0.12 lets two producers interleave their frames, so we keep each other out.
  if (file && flock(file.get(), LOCK_EX | LOCK_NB) == 0) return std::make_unique<DeviceNode>(std::move(file));
  const int cause = errno;
  if (cause == EACCES || cause == EPERM) {
    throw CameraError(
        fmt::format("permission denied on {}; run 'sudo usermod -aG video $USER' and log in again", name));
  }
  if (cause == EBUSY || cause == EWOULDBLOCK) throw CameraError(busy_advice(name));
  throw CameraError(
      fmt::format("cannot open {}: {}; {}", name, std::generic_category().message(cause), kHowToGetACamera));
}

Camera::Camera(std::unique_ptr<Node> node, std::string name, const VideoFormat& wanted, int frames_per_second)
    : node_(std::move(node)), name_(std::move(name)), format_(wanted) {
  v4l2_capability capability{};
  // The OUTPUT bit is not required: some versions hide it while the format is held.
  if (node_->control(VIDIOC_QUERYCAP, &capability) < 0 ||
      std::memcmp(capability.driver, "v4l2 loopback", 13) != 0) {
    throw CameraError(fmt::format("{} is not a v4l2loopback device; {}", name_, kHowToGetACamera));
  }
  if (!set_format(wanted)) {
    // An earlier producer may have pinned its format. If it is a reader that holds it, we adapt.
    v4l2_control unpin{.id = kKeepFormat, .value = 0};
    node_->control(VIDIOC_S_CTRL, &unpin);
    set_format(wanted);
  }
  if (!is_yuyv_ || format_.width % 2 != 0 || std::min(format_.width, format_.height) < 2 ||
      std::max(format_.width, format_.height) > Timing::kLargestSide) {
    throw CameraError(fmt::format(
        "{0} is held at a format that we cannot write; close the programs that 'sudo fuser -v {0}' lists",
        name_));
  }
  v4l2_streamparm rate{.type = V4L2_BUF_TYPE_VIDEO_OUTPUT};
  rate.parm.output.timeperframe = {1, static_cast<uint32_t>(std::max(frames_per_second, 1))};
  node_->control(VIDIOC_S_PARM, &rate);
  // Without this, 0.12 is unusable after we exit. Later versions refuse it and start on the first write.
  int type = V4L2_BUF_TYPE_VIDEO_OUTPUT;
  if (const int result = node_->control(VIDIOC_STREAMON, &type); result < 0 && result != -EINVAL)
    fail(-result);
}

bool Camera::set_format(const VideoFormat& wanted) {
  v4l2_format request{.type = V4L2_BUF_TYPE_VIDEO_OUTPUT};
  v4l2_pix_format& pixels = request.fmt.pix;
  pixels.width = static_cast<uint32_t>(wanted.width);
  pixels.height = static_cast<uint32_t>(wanted.height);
  pixels.pixelformat = V4L2_PIX_FMT_YUYV;
  pixels.field = V4L2_FIELD_NONE;
  pixels.bytesperline = 2 * pixels.width;
  pixels.sizeimage = static_cast<uint32_t>(wanted.frame_bytes());
  pixels.colorspace = V4L2_COLORSPACE_SRGB;
  // The kernel clears the fields that follow unless it finds this.
  pixels.priv = V4L2_PIX_FMT_PRIV_MAGIC;
  pixels.ycbcr_enc = wanted.matrix == ColourMatrix::kBt709 ? V4L2_YCBCR_ENC_709 : V4L2_YCBCR_ENC_601;
  pixels.quantization = V4L2_QUANTIZATION_LIM_RANGE;
  pixels.xfer_func = V4L2_XFER_FUNC_SRGB;
  int result = node_->control(VIDIOC_S_FMT, &request);
  // Where other versions answer with the format that is held, 0.13 has to be asked for it.
  if (result == -EBUSY && node_->control(VIDIOC_G_FMT, &request) == 0) result = 0;
  if (result < 0) fail(-result);
  is_yuyv_ = pixels.pixelformat == V4L2_PIX_FMT_YUYV;
  format_.width = static_cast<int>(pixels.width);
  format_.height = static_cast<int>(pixels.height);
  return is_yuyv_ && format_.width == wanted.width && format_.height == wanted.height;
}

void Camera::write(std::span<const uint8_t> frame) {
  // The frame's own length, never the device's sizeimage, which some versions round up to a page.
  const long written = node_->write(frame);
  if (written == -EINVAL) fail(EBUSY);  // How 0.13 refuses a second producer.
  if (written < 0) fail(static_cast<int>(-written));
  if (written != std::ssize(frame)) throw CameraError(busy_advice(name_));
}

void Camera::fail(int error_number) const {
  if (error_number == EBUSY) throw CameraError(busy_advice(name_));
  if (error_number == EINVAL) {
    throw CameraError(
        fmt::format("{0} takes no frames: another producer has it ('sudo fuser -v {0}'), or one left it "
                    "stuck; reload the "
                    "module with 'sudo modprobe -r v4l2loopback && sudo vgactl setup-camera'",
                    name_));
  }
  throw CameraError(fmt::format("{} failed: {}; {}", name_, std::generic_category().message(error_number),
                                kHowToGetACamera));
}

}  // namespace vgac::v4l2
