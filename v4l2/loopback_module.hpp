#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace vgac::v4l2 {

constexpr std::string_view kHowToGetACamera =
    "install the module with 'sudo apt install v4l2loopback-dkms linux-headers-$(uname -r)', then run "
    "'sudo vgactl setup-camera' (or 'sudo modprobe v4l2loopback card_label=vgaC exclusive_caps=1 "
    "max_buffers=8')";

/// With fewer, the writer overtakes readers and they see torn frames.
constexpr int kBuffers = 8;

struct Loopback {
  /// The N of /dev/videoN; negative for any.
  int number = -1;
  std::string label;
  bool exclusive_caps = true;
  bool operator==(const Loopback&) const = default;
};

/// vgaC for camera 1, then "vgaC 2" and so on.
std::string camera_label(int camera);

/// The loaded module's version; empty if it is not loaded.
std::string loopback_version();

/// The loopback devices that exist, by number. `root` holds sys/.
std::vector<Loopback> list_loopbacks(const std::filesystem::path& root = "/");
/// Throws CameraError.
std::filesystem::path find_camera(const std::string& label, const std::filesystem::path& root = "/");

/// The devices that the output of `modprobe --showconfig` asks the module for.
std::vector<Loopback> configured_loopbacks(std::string_view modprobe_config);
/// Other people's devices, unchanged and first, and then ours.
std::vector<Loopback> with_cameras(std::vector<Loopback> devices, int cameras);
/// The arguments with which modprobe makes these devices.
std::vector<std::string> module_options(const std::vector<Loopback>& devices);

/// Whether it shows itself as a camera, which it does only while a producer has it.
bool is_capturing(const Loopback& device);

/// Adds a device to the loaded module; false if the module is too old (before 0.13) or refuses.
bool add_loopback(const std::string& label);

}  // namespace vgac::v4l2
