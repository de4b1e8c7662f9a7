// QEMU's drive is a USB device that is plugged in with its image, and unplugged to eject it.
#include <nlohmann/json.hpp>

#include "daemon/drive/port.hpp"
#include "sim/qemu_pc.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

// Our names for the USB device, the drive in it, and its image.
constexpr const char* kDevice = "vgac-usb-drive";
constexpr const char* kUnit = "vgac-unit";
constexpr const char* kImage = "vgac-image";

class QemuDrive final : public DrivePort {
 public:
  explicit QemuDrive(std::shared_ptr<sim::QemuPc> pc) : pc_(std::move(pc)) {}

  std::optional<Inserted> look() override {
    for (const json& drive : pc_->call("query-block", json::object())) {
      if (drive.value("qdev", "") != kUnit || !drive.contains("inserted") || drive.value("tray_open", false))
        continue;
      return Inserted{std::filesystem::path(drive["inserted"].value("file", "")).filename(),
                      drive.value("removable", false) ? Medium::kCd : Medium::kDisk};
    }
    return std::nullopt;
  }

  SideEffects insert(const ImageFolder::OpenImage& image, Medium medium) override {
    // The PC may have opened the tray, which leaves the device behind.
    eject();
    pc_->call("blockdev-add", {{"driver", "raw"},
                               {"node-name", kImage},
                               {"read-only", true},
                               {"file", {{"driver", "file"}, {"filename", image.path.string()}}}});
    plug_device();
    pc_->call("device_add", {{"driver", medium == Medium::kCd ? "scsi-cd" : "scsi-hd"},
                             {"id", kUnit},
                             {"bus", std::string(kDevice) + ".0"},
                             {"product", "vgaC drive"},
                             {"drive", kImage}});
    pc_->call("qom-set", {{"path", kDevice}, {"property", "attached"}, {"value", true}});
    return {};
  }

  SideEffects eject() override {
    is_obeyed("device_del", {{"id", kDevice}});
    // QEMU lets go of the image a moment after the device.
    for (int tries = 0; tries < 50 && holds_the_image(); ++tries) {
      if (!is_obeyed("blockdev-del", {{"node-name", kImage}})) std::this_thread::sleep_for(20ms);
    }
    return {};
  }

 private:
  bool is_obeyed(const std::string& command, const json& arguments) try {
    pc_->call(command, arguments);
    return true;
  } catch (const sim::QemuMonitor::Refusal&) {
    return false;
  }

  bool holds_the_image() {
    const json nodes = pc_->call("query-named-block-nodes", {{"flat", true}});
    return std::ranges::any_of(nodes, [](const json& node) { return node.value("node-name", "") == kImage; });
  }

  void plug_device() {
    const json device = {{"driver", "usb-bot"}, {"id", kDevice}};
    if (is_obeyed("device_add", device)) return;
    if (!is_obeyed("device_add", {{"driver", "qemu-xhci"}}))
      throw Error("the simulated PC has no USB port; start QEMU with -device qemu-xhci");
    pc_->call("device_add", device);
  }

  std::shared_ptr<sim::QemuPc> pc_;
};

}  // namespace

std::unique_ptr<DrivePort> qemu_drive(const std::shared_ptr<sim::QemuPc>& pc) {
  return std::make_unique<QemuDrive>(pc);
}

}  // namespace vgac::service
