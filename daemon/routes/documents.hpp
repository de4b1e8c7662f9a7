#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/drive/drive.hpp"
#include "daemon/keyboard/keyboard.hpp"
#include "daemon/output/camera_output.hpp"
#include "daemon/output/screen_feed.hpp"
#include "daemon/routes/buttons.hpp"
#include "daemon/work/fault_barrier.hpp"

namespace vgac::service {

/// The daemon's state at one moment.
struct Overview {
  std::string name;
  Status status;
  Relays::State relays;
  CameraState::Value camera;
  ScreenFeed::State screen;
  int frames_per_second = 0;
  bool keeps_history = false;
  Duration unchanged_for{};
  /// Since the picture was last live; empty if there has been none.
  std::optional<Duration> picture_age;
  /// Nothing is left to measure, except perhaps under a cursor.
  bool is_measured = false;
  bool wants_camera = false;
  std::optional<Keyboard::State> keyboard;
  std::string layout;
  Drive::State drive;
  std::vector<FaultBarrier::Fault> faults;
};

nlohmann::json status_json(const Overview& overview, const Buttons& buttons);
/// The part of the status that the web page shows. None of it changes by itself, as a counter does.
nlohmann::json page_status_json(const Overview& overview, const Buttons& buttons);
nlohmann::json leds_json(Leds leds);
/// The `result` of PiKVM's GET /api/atx.
nlohmann::json atx_json(const Overview& overview, const Buttons& buttons);
/// Null for an empty drive.
nlohmann::json inserted_json(const std::optional<Inserted>& inserted);
/// The `result` of PiKVM's GET /api/msd, with our own fields.
nlohmann::json msd_json(const Drive::State& state);
/// The `result` of µStreamer's GET /state.
nlohmann::json streamer_json(const Overview& overview);
std::string prometheus_text(const Overview& overview);

}  // namespace vgac::service
