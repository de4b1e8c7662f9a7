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
  /// Empty: full colour, by the scheduler.
  std::optional<SweepStyle> sweep;
  ModeSettings modes;
  /// Where board profiles are kept. Empty: nowhere.
  std::filesystem::path state_dir;
  /// Runs a job that writes to a disk, best on another thread. By default it runs at once, but never while a
  /// relay is closed.
  std::function<void(std::function<void()>)> run_disk_job = [](const auto& job) { job(); };
  /// The user has said that the chosen device is the board, even if it answers "not ready" under another
  /// name.
  bool vouched_for = false;
  /// The firmware's number for the first relay. Empty: 1 if it refuses 0, and else 0.
  std::optional<int> relay_base;
  /// Tell the observer of each decision.
  bool verbose = false;
};

}  // namespace vgac
