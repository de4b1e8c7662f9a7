#pragma once

#include <functional>
#include <memory>

#include "daemon/drive/image_folder.hpp"

namespace vgac::sim {
class QemuPc;
}

namespace vgac::service {

struct Inserted {
  bool operator==(const Inserted&) const = default;

  std::string name;
  Medium medium = Medium::kCd;
};

/// What an insertion or an ejection has done to the PC besides.
struct SideEffects {
  /// A PC that is running takes the drive for the other medium's until it restarts.
  bool needs_restart = false;
  /// What became of the keyboard, for the user. It is empty if that was not interrupted.
  std::string warning;
};

/// A device that is a read-only drive to the PC. It holds its image by itself, so that the PC can read on
/// while the daemon restarts. Its methods throw Error.
class DrivePort {
 public:
  virtual ~DrivePort() = default;
  /// What is in it now. The PC may have ejected what we put in.
  virtual std::optional<Inserted> look() = 0;
  /// Into the empty drive.
  virtual SideEffects insert(const ImageFolder::OpenImage& image, Medium medium) = 0;
  /// Even if the PC has locked the tray.
  virtual SideEffects eject() = 0;
  /// Follows up what has happened without us, such as an ejection by the PC.
  virtual void tidy() {}
};

/// Runs work that takes the keyboard's device away for a moment, as Keyboard::interrupt does.
using KeyboardInterrupter = std::function<bool(const std::function<void()>& work)>;

/// The drive of the gadget whose keyboard is that node.
std::unique_ptr<DrivePort> gadget_drive(const std::filesystem::path& keyboard_node,
                                        KeyboardInterrupter interrupt);
std::unique_ptr<DrivePort> qemu_drive(const std::shared_ptr<sim::QemuPc>& pc);

}  // namespace vgac::service
