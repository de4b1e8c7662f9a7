#pragma once

#include <filesystem>

#include "libvgac/usb/port.hpp"

namespace vgac::host {

struct RegisteredBoard {
  std::string name;
  /// Which loopback camera is this board's, from 1.
  int camera = 1;
  std::string port;
  std::string serial;
  uint16_t vendor_id = 0;
  uint16_t product_id = 0;
  bool operator==(const RegisteredBoard&) const = default;
};

/// The boards that this host has met, and which of the devices on the bus each one is.
class Registry {
 public:
  using Devices = std::vector<usb::DeviceInfo>;
  static constexpr int kFormatVersion = 1;

  /// Empty if there is no file. Throws InputError if it is damaged, since guessing could swap two boards.
  static Registry load(const std::filesystem::path& path);
  void save(const std::filesystem::path& path) const;

  [[nodiscard]] const std::vector<RegisteredBoard>& boards() const { return boards_; }
  [[nodiscard]] const RegisteredBoard* named(const std::string& name) const;
  /// By a unique serial number, else by port; a moved board only if it is the only one. Null if unknown.
  [[nodiscard]] const RegisteredBoard* identify(const usb::DeviceInfo& device, const Devices& present) const;
  /// Throws usb::NotPluggedIn if that board is not plugged in, and usb::OpenError if that is not certain.
  [[nodiscard]] usb::DeviceInfo locate(const std::string& name, const Devices& present) const;

  /// Adds the device, or notes its present port. An empty name keeps or invents one. Throws InputError.
  RegisteredBoard enrol(const usb::DeviceInfo& device, const Devices& present, const std::string& name = {});
  void remove(const std::string& name);

 private:
  std::vector<RegisteredBoard> boards_;
};

/// Names become unit names and paths. Throws InputError.
void check_board_name(const std::string& name);

}  // namespace vgac::host
