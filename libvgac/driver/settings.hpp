#pragma once

#include <filesystem>
#include <functional>

#include "libvgac/capture/fixed_sweep.hpp"
#include "libvgac/usb/discovery.hpp"

namespace vgac {

struct DriverSettings {
  using Chooser = std::function<usb::DeviceInfo(const std::vector<usb::DeviceInfo>&)>;

  /// Picks the board from the bus's devices, or throws usb::OpenError.
  Chooser choose_board = [](const auto& devices) { return usb::choose_board(devices, std::nullopt); };
  /// Empty: the planner.
  std::optional<SweepStyle> sweep;
  ModeSettings modes;
  /// Where board profiles are kept. Empty: nowhere.
  std::filesystem::path state_dir;
};

}  // namespace vgac
