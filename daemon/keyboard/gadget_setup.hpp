#pragma once

#include <functional>
#include <span>

#include "daemon/keyboard/keys.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::service {

/// The highest key that a keyboard with this HID report descriptor can send, modifiers aside.
Usage highest_key_in(std::span<const uint8_t> report_descriptor);
/// As a line, into a file of configfs. If it fails, errno says why.
bool write_attribute(const std::filesystem::path& path, const std::string& value);

/// What configfs and sysfs know of the gadget behind a keyboard's device node. One that was made without
/// configfs is taken to have all keys, and nothing else.
class GadgetSetup {
 public:
  explicit GadgetSetup(const std::filesystem::path& keyboard_node);

  /// Says how to get a function that has been left out.
  static std::string cure_with(const std::string& setting);

  [[nodiscard]] bool is_found() const { return !folder_.empty(); }
  [[nodiscard]] Usage highest_key() const { return highest_key_; }
  /// These two are empty if the gadget has no such function.
  [[nodiscard]] std::filesystem::path mouse_node(bool absolute) const;
  [[nodiscard]] std::filesystem::path drive_unit() const;
  /// The file that tells how far the PC has set the gadget up, such as "configured".
  [[nodiscard]] std::filesystem::path state_file() const;
  /// Leaves the USB bus and comes back, which the nodes do not outlast.
  /// Returns false if that is not allowed, or if `meanwhile` returns false.
  [[nodiscard]] bool leave_the_bus(const std::function<bool()>& meanwhile = [] { return true; }) const;

  /// The PC is to see the drive only while that holds an image.
  [[nodiscard]] bool drive_comes_and_goes() const;
  [[nodiscard]] bool is_drive_plugged() const;
  /// It leaves the bus to do so. If it fails, errno says why.
  [[nodiscard]] bool plug_drive(bool is_plugged) const;

 private:
  std::filesystem::path folder_;
  Usage highest_key_ = 0xff;
};

}  // namespace vgac::service
