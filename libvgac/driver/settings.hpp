#pragma once

#include <filesystem>
#include <functional>

#include "libvgac/base/timing.hpp"
#include "libvgac/usb/port.hpp"

#pragma GCC visibility push(default)
namespace vgac {

/// Throws usb::OpenError unless exactly one of the devices calls itself a vgaC board.
usb::DeviceInfo the_only_board(const std::vector<usb::DeviceInfo>& devices);

/// Whole frames at one threshold, again and again.
struct SweepStyle {
  /// Pixels a byte: 1 or 2 for eight colours, 8 for white on black.
  int pack = 2;
  /// Top to bottom, whatever the beam does: the baseline for benchmarks.
  bool in_order = false;
};

struct DriverSettings {
  using Chooser = std::function<usb::DeviceInfo(const std::vector<usb::DeviceInfo>&)>;

  /// Picks the board from the bus's devices, or throws usb::OpenError.
  Chooser choose_board = the_only_board;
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
#pragma GCC visibility pop
