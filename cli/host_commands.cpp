#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "host/board_report.hpp"
#include "host/paths.hpp"
#include "host/process.hpp"
#include "host/registry.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/usb/discovery.hpp"
#include "libvgac/usb/libusb_bus.hpp"
#include "libvgac/usb/sysfs.hpp"
#include "v4l2/loopback_module.hpp"

namespace vgac::cli {
namespace {

namespace fs = std::filesystem;
using host::RegisteredBoard;
using host::Registry;

/// Held from reading the registry to writing it, since boards may be plugged in together.
Descriptor lock_registry() {
  if (geteuid() != 0) throw Error("only root can change the host's boards; run this with sudo");
  make_folder(host::kStateFolder);
  Descriptor folder(open(host::kStateFolder, O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  flock(folder.get(), LOCK_EX);
  return folder;
}

std::string unit_of(const std::string& name) { return "vgacd@" + name + ".service"; }

void set_node_group(const usb::DeviceInfo& device, gid_t group) {
  const std::string node = usb::device_node(device);
  if (chown(node.c_str(), 0, group) != 0 || chmod(node.c_str(), 0664) != 0)
    fmt::print(stderr, "vgactl: cannot set the group of {}: {}\n", node, system_reason(errno));
}

void start_service(const RegisteredBoard& board, const usb::DeviceInfo& device) {
  const group* ours = getgrnam("vgac");  // NOLINT(concurrency-mt-unsafe): vgactl has one thread.
  if (ours != nullptr) set_node_group(device, ours->gr_gid);
  const host::Finished started =
      host::run_program({"systemctl", "start", "--no-block", "vgac-camera.service", unit_of(board.name)});
  if (!started.succeeded)
    throw Error(fmt::format("the service did not start ({}); run 'vgacd --board {}' yourself",
                            printable(started.output, 300), board.name));
}

std::string verdict_on(const usb::DeviceInfo& device, const RegisteredBoard* board) {
  if (const std::string objection = usb::objection_to(device); !objection.empty())
    return "no candidate: " + objection;
  if (board != nullptr)
    return fmt::format("the board '{}', with the camera '{}'", board->name,
                       v4l2::camera_label(board->camera));
  if (usb::is_known_board(device)) return "a board, by its product string";
  return fmt::format("a candidate: it reports no capacity; if it is the board, run 'sudo vgactl adopt {}'",
                     device.port_path);
}

usb::DeviceInfo device_to_adopt(const Context& context, const Registry& registry,
                                const Registry::Devices& devices) {
  if (!context.device.empty()) return usb::choose_board(devices, usb::DeviceSpec(context.device));
  if (!context.board.empty()) return registry.locate(context.board, devices);
  Registry::Devices candidates = devices;
  std::erase_if(candidates, [](const auto& device) { return !usb::objection_to(device).empty(); });
  if (candidates.size() > 1)
    std::erase_if(candidates,
                  [&](const auto& device) { return registry.identify(device, devices) != nullptr; });
  if (candidates.size() == 1) return candidates[0];
  if (devices.size() == 1) return usb::choose_board(devices, usb::DeviceSpec(devices[0].port_path));
  throw Error(devices.empty() ? "no USB mass-storage device is plugged in; plug the board in"
                              : "there is no single candidate; give its port, from 'vgactl list'");
}

}  // namespace

void list_devices(const Context& context) {
  const Registry registry = Registry::load(host::kRegistryFile);
  const Registry::Devices devices = usb::list_storage_devices();
  nlohmann::json list = nlohmann::json::array();
  std::vector<RegisteredBoard> absent = registry.boards();
  for (const usb::DeviceInfo& device : devices) {
    const RegisteredBoard* board = registry.identify(device, devices);
    if (board != nullptr) std::erase(absent, *board);
    list.push_back(host::device_json(device));
    list.back().update({{"present", true},
                        {"name", board != nullptr ? board->name : ""},
                        {"candidate", usb::objection_to(device).empty()},
                        {"reason", verdict_on(device, board)}});
    if (!context.json) fmt::print("{}\n    {}\n", usb::describe(device), verdict_on(device, board));
  }
  for (const RegisteredBoard& board : absent) {
    list.push_back({{"present", false}, {"name", board.name}, {"port", board.port}});
    if (!context.json)
      fmt::print("{} (nothing)\n    the board '{}' is not plugged in\n", printable(board.port), board.name);
  }
  if (context.json) fmt::print("{}\n", list.dump());
  if (!context.json && list.empty()) fmt::print("No USB mass-storage device is plugged in.\n");
}

void adopt(const Context& context, const std::string& name) {
  if (!name.empty()) host::check_board_name(name);
  const Registry::Devices devices = usb::list_storage_devices();
  const usb::DeviceInfo device = device_to_adopt(context, Registry::load(host::kRegistryFile), devices);
  const Descriptor lock = lock_registry();
  Registry registry = Registry::load(host::kRegistryFile);
  const RegisteredBoard* known = registry.identify(device, devices);
  const std::string old_name = known != nullptr ? known->name : "";
  const RegisteredBoard board = registry.enrol(device, devices, name);
  if (old_name.empty()) {
    SystemClock clock;
    vgac::Link link(usb::LibusbBus(clock).open(device), clock);
    make_sure_it_is_no_disk(link, context.force);
  } else if (old_name != board.name) {
    host::run_program({"systemctl", "stop", unit_of(old_name)});
    std::error_code ignored;
    fs::rename(fs::path(host::kStateFolder) / old_name, fs::path(host::kStateFolder) / board.name, ignored);
  }
  registry.save(host::kRegistryFile);
  fmt::print("{} is now the board '{}', with the camera '{}'.\n", usb::describe(device), board.name,
             v4l2::camera_label(board.camera));
  start_service(board, device);
}

void disown(const Context& context, const std::string& name) {
  const Descriptor lock = lock_registry();
  Registry registry = Registry::load(host::kRegistryFile);
  const Registry::Devices devices = usb::list_storage_devices();
  const RegisteredBoard* board = registry.named(name.empty() ? context.board : name);
  if (!context.device.empty())
    board = registry.identify(usb::choose_board(devices, usb::DeviceSpec(context.device)), devices);
  if (name.empty() && context.board.empty() && context.device.empty() && registry.boards().size() == 1)
    board = registry.boards().data();
  if (board == nullptr)
    throw Error("that is not one of this host's boards; give --name with a name from 'vgactl list'");
  const std::string gone = board->name;
  host::run_program({"systemctl", "stop", unit_of(gone)});
  for (const usb::DeviceInfo& device : devices) {
    if (registry.identify(device, devices) != board || usb::is_known_board(device)) continue;
    set_node_group(device, 0);
    SystemClock clock;
    usb::LibusbBus(clock).open(device)->give_back();
  }
  registry.remove(gone);
  registry.save(host::kRegistryFile);
  fmt::print("The board '{}' is forgotten. Its history stays in {}/{}.\n", gone, host::kStateFolder, gone);
}

void plug(const std::string& port) {
  const Descriptor lock = lock_registry();
  Registry registry = Registry::load(host::kRegistryFile);
  Registry::Devices devices = usb::list_storage_devices();
  const auto seems_moved = [&](const usb::DeviceInfo& device) {
    const RegisteredBoard* board = registry.identify(device, devices);
    return board != nullptr && board->port != device.port_path;
  };
  if (std::ranges::any_of(devices, seems_moved)) {
    // At boot it may be a new board that was merely quicker to enumerate than the old one.
    SystemClock().sleep_for(2s);
    devices = usb::list_storage_devices();
  }
  for (const usb::DeviceInfo& device : devices) {
    const bool is_ours = registry.identify(device, devices) != nullptr ||
                         (usb::is_known_board(device) && usb::objection_to(device).empty());
    if (!is_ours || (!port.empty() && device.port_path != port)) continue;
    const auto before = registry.boards();
    const RegisteredBoard board = registry.enrol(device, devices);
    if (registry.boards() != before) registry.save(host::kRegistryFile);
    start_service(board, device);
  }
}

}  // namespace vgac::cli
