// The gadget's drive is the kernel's function mass_storage, which reads the image itself. We only tell it
// which, through its files in configfs. An empty drive costs some firmware its keyboard or its settings, so
// as a rule the function is *plugged* into the gadget only while it holds an image.
#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "daemon/drive/port.hpp"
#include "daemon/keyboard/gadget_setup.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;

class GadgetDrive final : public DrivePort {
 public:
  GadgetDrive(fs::path keyboard_node, KeyboardInterrupter interrupt)
      : keyboard_node_(std::move(keyboard_node)), interrupt_(std::move(interrupt)) {}

  std::optional<Inserted> look() override {
    find_unit();
    // The folders in that path are as the daemon that inserted it saw them, so only the name counts.
    const std::string name = fs::path(read_attribute(unit_ / "file")).filename();
    return name.empty() ? std::nullopt : std::optional(Inserted{name, medium()});
  }

  SideEffects insert(const ImageFolder::OpenImage& image, Medium wanted) override {
    const bool is_another_medium = medium() != wanted;
    const auto load = [&] {
      set("cdrom", wanted == Medium::kCd ? "1" : "0");
      // By its descriptor, so that the kernel gets the very file that we have checked.
      set("file", fmt::format("/proc/self/fd/{}", image.file.get()));
    };
    if (setup_->drive_comes_and_goes()) return plug_after(load, true);
    load();
    return {.needs_restart = is_another_medium};
  }

  SideEffects eject() override {
    const auto unload = [&] { set(fs::exists(unit_ / "forced_eject") ? "forced_eject" : "file", ""); };
    if (setup_->drive_comes_and_goes()) return plug_after(unload, false);
    unload();
    return {};
  }

  void tidy() override {
    const bool has_an_image = look().has_value();
    if (setup_->drive_comes_and_goes() && setup_->is_drive_plugged() != has_an_image)
      plug_after([] {}, has_an_image);
  }

 private:
  /// The keyboard's node is gone while the gadget is off the bus, so what it led to is remembered.
  void find_unit() {
    if (std::error_code error; !unit_.empty() && fs::exists(unit_, error)) return;
    unit_ = setup_.emplace(keyboard_node_).drive_unit();
    if (unit_.empty())
      throw DriveError(DriveError::Kind::kNoDrive,
                       setup_->is_found()
                           ? "the gadget has no drive; " + GadgetSetup::cure_with("DRIVE=yes")
                           : "there is no gadget; run 'sudo systemctl enable --now vgac-gadget'");
  }

  /// A USB device can gain or lose a function only by leaving the bus, and the keyboard leaves with it.
  SideEffects plug_after(const std::function<void()>& change, bool is_plugged) {
    const bool has_lost_the_keyboard = !interrupt_([&] {
      change();
      if (!setup_->plug_drive(is_plugged))
        throw Error(fmt::format(
            "the gadget cannot be plugged in anew: {}; run \"sudo systemctl restart vgac-gadget 'vgacd@*'\"",
            system_reason(errno)));
    });
    const std::string warning = fmt::format(
        "the keyboard and the mouse were interrupted to {} the drive{}", is_plugged ? "add" : "remove",
        has_lost_the_keyboard
            ? ", and the PC has not found them again; some firmware does so only after a reset"
            : "");
    spdlog::log(has_lost_the_keyboard ? spdlog::level::warn : spdlog::level::info, "{}", warning);
    return {.warning = warning};
  }

  [[nodiscard]] Medium medium() const {
    return read_attribute(unit_ / "cdrom") == "1" ? Medium::kCd : Medium::kDisk;
  }

  void set(const char* attribute, const std::string& value) const {
    if (write_attribute(unit_ / attribute, value)) return;
    const int cause = errno;
    throw Error(fmt::format("cannot write {}: {}; {}", (unit_ / attribute).string(), system_reason(cause),
                            cause == EBUSY ? "the PC has locked the tray, so eject it there"
                                           : "run \"sudo systemctl restart vgac-gadget 'vgacd@*'\""));
  }

  fs::path keyboard_node_;
  KeyboardInterrupter interrupt_;
  std::optional<GadgetSetup> setup_;
  /// The folder of the drive's logical unit.
  fs::path unit_;
};

}  // namespace

std::unique_ptr<DrivePort> gadget_drive(const fs::path& keyboard_node, KeyboardInterrupter interrupt) {
  return std::make_unique<GadgetDrive>(keyboard_node, std::move(interrupt));
}

}  // namespace vgac::service
