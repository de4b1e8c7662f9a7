#include <fmt/core.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "host/paths.hpp"
#include "host/process.hpp"
#include "host/registry.hpp"
#include "libvgac/base/text.hpp"
#include "v4l2/announcement.hpp"
#include "v4l2/loopback_module.hpp"

namespace vgac::cli {
namespace {

bool has_camera(const std::vector<v4l2::Loopback>& devices, int camera) {
  return std::ranges::count(devices, v4l2::camera_label(camera), &v4l2::Loopback::label) > 0;
}

bool load_module(const std::vector<v4l2::Loopback>& devices, std::string& complaint) {
  std::vector<std::string> command = v4l2::module_options(devices);
  command.insert(command.begin(), {"modprobe", "v4l2loopback"});
  const host::Finished loaded = host::run_program(command);
  complaint = printable(loaded.output, 300);
  return loaded.succeeded;
}

/// Returns what stands in the way, or nothing once every board has its camera.
std::string try_set_up() {
  int cameras = 1;
  for (const host::Registry registry = host::Registry::load(host::kRegistryFile);
       const auto& board : registry.boards())
    cameras = std::max(cameras, board.camera);
  const auto complete = [&] {
    const auto devices = v4l2::list_loopbacks();
    for (int camera = 1; camera <= cameras; ++camera) {
      if (!has_camera(devices, camera) && !v4l2::add_loopback(v4l2::camera_label(camera))) return false;
    }
    return true;
  };
  if (complete()) return {};

  // Before 0.13 devices come only with loading. So we load with everybody else's, and with spares for later
  // boards.
  const bool was_loaded = !v4l2::loopback_version().empty();
  const auto theirs =
      was_loaded ? v4l2::list_loopbacks()
                 : v4l2::configured_loopbacks(host::run_program({"modprobe", "--showconfig"}).output);
  const auto wanted = v4l2::with_cameras(theirs, cameras + 2);
  if (!has_camera(wanted, cameras))
    return "the module has room for only 8 devices; remove one from its options in /etc/modprobe.d";
  if (was_loaded && !host::run_program({"rmmod", "v4l2loopback"}).succeeded) {
    return "this v4l2loopback adds a device only by reloading, and it is in use; close the programs that "
           "'sudo fuser -v /dev/video*' lists";
  }
  std::string complaint;
  if (load_module(wanted, complaint)) return complete() ? "" : "the module made no camera; see 'sudo dmesg'";
  if (std::string ignored; was_loaded) load_module(theirs, ignored);
  return fmt::format("cannot load v4l2loopback ({}); 'vgactl doctor' says how to get it", complaint);
}

}  // namespace

void set_up_camera(bool wait) {
  if (geteuid() != 0) throw Error("only root can load the module; run this with sudo");
  for (std::string told;; SystemClock().sleep_for(5s)) {
    const std::string obstacle = try_set_up();
    if (obstacle.empty()) break;
    if (!wait) throw Error(obstacle);
    if (std::exchange(told, obstacle) != obstacle) fmt::print(stderr, "vgactl: waiting: {}\n", obstacle);
  }
  for (const v4l2::Loopback& device : v4l2::list_loopbacks())
    fmt::print("/dev/video{}  {}\n", device.number, printable(device.label));
}

void announce_camera(const Context& context) {
  const host::Registry registry = host::Registry::load(host::kRegistryFile);
  const host::RegisteredBoard* board = registry.named(context.board);
  const std::string label = v4l2::camera_label(board != nullptr ? board->camera : 1);
  for (;; SystemClock().sleep_for(2s)) {
    for (const v4l2::Loopback& device : v4l2::list_loopbacks()) {
      if (device.label != label || !v4l2::is_capturing(device)) continue;
      v4l2::announce(device);
      fmt::print("Announced /dev/video{} as a camera.\n", device.number);
      return;
    }
  }
}

}  // namespace vgac::cli
