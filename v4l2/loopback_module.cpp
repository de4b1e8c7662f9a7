#include "v4l2/loopback_module.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <map>

#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "v4l2/camera.hpp"

namespace vgac::v4l2 {
namespace {

namespace fs = std::filesystem;

/// The module's parameters hold this many devices.
constexpr size_t kMostDevices = 8;

bool is_true(const std::string& flag) { return flag == "1" || lower_case(flag).starts_with('y'); }

/// The key=value pairs of the module's `options` lines. A value may hold spaces within quotes.
std::map<std::string, std::string> options_in(std::string_view modprobe_config) {
  std::map<std::string, std::string> options;
  for (const std::string& line : split(modprobe_config, "\n")) {
    if (!line.starts_with("options v4l2loopback ")) continue;
    std::string word;
    bool quoted = false;
    for (const char letter : line + " ") {
      if (letter == '"' || letter == '\'') {
        quoted = !quoted;
      } else if (quoted || (letter != ' ' && letter != '\t')) {
        word += letter;
      } else {
        if (const size_t equals = word.find('='); equals != std::string::npos)
          options[word.substr(0, equals)] = word.substr(equals + 1);
        word.clear();
      }
    }
  }
  return options;
}

}  // namespace

std::string camera_label(int camera) { return camera == 1 ? "vgaC" : fmt::format("vgaC {}", camera); }

std::string loopback_version() {
  const fs::path module = "/sys/module/v4l2loopback";
  if (!fs::exists(module)) return {};
  // Version 0.12 does not declare itself.
  const std::string declared = read_attribute(module / "version");
  return declared.empty() ? "0.12 or older" : declared;
}

std::vector<Loopback> list_loopbacks(const fs::path& root) {
  std::vector<Loopback> devices;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(root / "sys/devices/virtual/video4linux", error)) {
    const std::string name = entry.path().filename();
    const auto number = name.starts_with("video") ? parse_integer(name.substr(5)) : std::nullopt;
    // Of the virtual video devices, only the loopback ones have this attribute.
    if (number && fs::exists(entry.path() / "max_openers", error))
      devices.push_back({static_cast<int>(*number), read_attribute(entry.path() / "name")});
  }
  std::ranges::sort(devices, {}, &Loopback::number);
  // The module's own lists are in the order of making, which follows the numbers unless those were given.
  const fs::path parameters = root / "sys/module/v4l2loopback/parameters";
  const auto flags = split(read_attribute(parameters / "exclusive_caps"), ",");
  const auto numbers = split(read_attribute(parameters / "video_nr"), ",");
  for (size_t index = 0; index < devices.size(); ++index) {
    const auto given = std::ranges::find(numbers, std::to_string(devices[index].number));
    const size_t place = given == numbers.end() ? index : static_cast<size_t>(given - numbers.begin());
    devices[index].exclusive_caps = place < flags.size() && is_true(flags[place]);
  }
  return devices;
}

fs::path find_camera(const std::string& label, const fs::path& root) {
  for (const Loopback& device : list_loopbacks(root)) {
    if (device.label == label) return fmt::format("/dev/video{}", device.number);
  }
  throw CameraError(fmt::format("there is no loopback camera labelled '{}'; {}", label, kHowToGetACamera));
}

std::vector<Loopback> configured_loopbacks(std::string_view modprobe_config) {
  auto options = options_in(modprobe_config);
  if (options.empty()) return {};
  const auto numbers = split(options["video_nr"], ",");
  const auto labels = split(options["card_label"], ",");
  const auto flags = split(options["exclusive_caps"], ",");
  const long count = parse_integer(options["devices"]).value_or(std::max(1L, std::ssize(numbers)));
  std::vector<Loopback> devices(std::clamp<long>(count, 0, kMostDevices));
  for (size_t i = 0; i < devices.size(); ++i) {
    devices[i] = {static_cast<int>(i < numbers.size() ? parse_integer(numbers[i]).value_or(-1) : -1),
                  i < labels.size() ? labels[i] : fmt::format("Dummy video device ({:#06x})", i),
                  i < flags.size() && is_true(flags[i])};
  }
  return devices;
}

std::vector<Loopback> with_cameras(std::vector<Loopback> devices, int cameras) {
  // OBS loads the module only if nobody has, and otherwise takes the first device that accepts frames.
  // So there must be one for it, ahead of ours.
  if (devices.empty()) devices.push_back({.label = "OBS Virtual Camera"});
  int number = std::ranges::max(devices, {}, &Loopback::number).number;
  for (int camera = 1; camera <= cameras && devices.size() < kMostDevices; ++camera) {
    if (std::ranges::count(devices, camera_label(camera), &Loopback::label) > 0) continue;
    devices.push_back({number < 0 ? number : ++number, camera_label(camera)});
  }
  return devices;
}

std::vector<std::string> module_options(const std::vector<Loopback>& devices) {
  std::vector<int> numbers;
  std::vector<std::string> labels;
  std::vector<int> flags;
  for (const Loopback& device : devices) {
    numbers.push_back(device.number);
    labels.push_back(device.label);
    std::erase_if(labels.back(), [](char letter) { return letter == ',' || letter == '"'; });
    flags.push_back(device.exclusive_caps ? 1 : 0);
  }
  return {fmt::format("devices={}", devices.size()), fmt::format("video_nr={}", fmt::join(numbers, ",")),
          fmt::format("card_label={}", fmt::join(labels, ",")),
          fmt::format("exclusive_caps={}", fmt::join(flags, ",")), fmt::format("max_buffers={}", kBuffers)};
}

bool is_capturing(const Loopback& device) {
  const Descriptor node(open(fmt::format("/dev/video{}", device.number).c_str(), O_RDONLY | O_CLOEXEC));
  v4l2_capability capability{};
  return node && ioctl(node.get(), VIDIOC_QUERYCAP, &capability) == 0 &&
         (capability.device_caps & V4L2_CAP_VIDEO_CAPTURE) != 0;
}

bool add_loopback(const std::string& label) {
  // struct v4l2_loopback_config, and the request number that every version since 0.13 accepts.
  constexpr unsigned long kAdd = 0x4c80;
  struct {
    int32_t output_number = -1;
    int32_t unused = -1;
    std::array<char, 32> label{};
    std::array<uint32_t, 4> size_limits{};
    int32_t buffers = kBuffers;
    int32_t openers = 0;
    int32_t debug = 0;
    int32_t announce_all_caps = 0;
  } config;
  label.copy(config.label.data(), config.label.size() - 1);
  const Descriptor control(open("/dev/v4l2loopback", O_RDONLY | O_CLOEXEC));
  return control && ioctl(control.get(), kAdd, &config) >= 0;
}

}  // namespace vgac::v4l2
