#pragma once

#include <memory>

#include "libvgac/board/profile.hpp"
#include "libvgac/board/relays.hpp"
#include "libvgac/pixels/frame.hpp"

#pragma GCC visibility push(default)
namespace vgac {

enum class State : uint8_t { kNoDevice, kNoSignal, kCalibrating, kCapturing };

constexpr std::string_view name_of(State state) {
  constexpr std::array<std::string_view, 4> kNames = {"no-device", "no-signal", "calibrating", "capturing"};
  return kNames[static_cast<size_t>(state)];
}

struct ModeStatus {
  std::string name;
  int width = 0;
  int height = 0;
  double refresh_hz = 0;
  double dot_clock_hz = 0;
  double phase_ns = 0;
  /// In no table.
  bool estimated = false;
  /// Its pixels are shorter than the board's tick.
  bool undersampled = false;
};

struct BoardStatus {
  usb::DeviceInfo device;
  BoardProfile profile;
};

struct Status {
  State state = State::kNoDevice;
  /// Why there is no picture and what to do about it, or what limits the picture.
  std::string detail;
  std::optional<BoardStatus> board;
  /// The PC sends some sync, so it has power. The opposite proves nothing.
  bool has_sync = false;
  double line_rate_hz = 0;
  double frame_rate_hz = 0;
  std::optional<ModeStatus> mode;
  /// Levels a channel that the board and the settings allow: 2 means eight colours.
  int colour_levels = 0;
  std::optional<uint8_t> fixed_bias;
  /// Nothing is left to measure.
  bool settled = false;
  double sweeps_per_second = 0;
  double link_bytes_per_second = 0;

  uint64_t link_bytes = 0;
  uint64_t frames = 0;
  uint64_t calibrations = 0;
  uint64_t usb_recoveries = 0;
  uint64_t dropped_strips = 0;
};

using SharedFrame = std::shared_ptr<const Frame>;

enum class Severity : uint8_t { kInfo, kWarning };

/// Hears from the driver, on the driver's thread. Whatever takes time belongs elsewhere.
class Observer {
 public:
  virtual ~Observer() = default;
  /// The picture has changed. The frame never changes, and may be kept.
  virtual void on_frame(const SharedFrame& /*frame*/, Instant /*time*/) {}
  /// At each change of state, and a few times a second.
  virtual void on_status(const Status& /*status*/, Instant /*time*/) {}
  /// Between any two commands, and during waits: the driver is alive.
  virtual void on_progress(Instant /*time*/) {}
  virtual void on_press_ended(const PressReport& /*report*/) {}
  virtual void on_message(Severity /*severity*/, const std::string& /*text*/) {}
  /// With DriverSettings::verbose: what the driver has decided, and from which values.
  virtual void on_decision(const std::string& /*text*/) {}
};

}  // namespace vgac
#pragma GCC visibility pop
