#include "daemon/routes/documents.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "host/board_report.hpp"
#include "image/jpeg.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/profile_file.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

template <typename T>
json or_null(const std::optional<T>& value) {
  return value ? json(*value) : json();
}

json mode_json(const std::optional<ModeStatus>& mode) {
  if (!mode) return nullptr;
  return {{"name", mode->name},
          {"width", mode->width},
          {"height", mode->height},
          {"refresh_hz", mode->refresh_hz},
          {"dot_clock_hz", mode->dot_clock_hz},
          {"phase_ns", mode->phase_ns},
          {"estimated", mode->estimated},
          {"undersampled", mode->undersampled}};
}

json board_json(const std::optional<BoardStatus>& board) {
  if (!board) return nullptr;
  json fields = host::device_json(board->device);
  fields.erase("descriptors");
  fields["profile"] = json::parse(profile_to_json(board->profile));
  return fields;
}

json relays_json(const Relays::State& relays, const Buttons& buttons) {
  json last;
  if (relays.last) {
    last = {{"button", buttons.name_of(relays.last->relay)},
            {"asked_seconds", to_seconds(relays.last->asked)},
            {"held_seconds", to_seconds(relays.last->held)},
            {"outcome", name_of(relays.last->outcome)}};
  }
  return {{"available", relays.available},
          {"closed", relays.busy ? json(buttons.name_of(*relays.busy)) : json()},
          {"long_press_seconds", to_seconds(buttons.options().long_press)},
          {"presses", relays.presses},
          {"overruns", relays.overruns},
          {"last", last}};
}

json keyboard_json(const Overview& overview) {
  if (!overview.keyboard) return nullptr;
  const Keyboard::State& state = *overview.keyboard;
  return {{"online", state.online},
          {"busy", state.busy},
          {"sent", state.sent},
          {"total", state.total},
          {"problem", printable(state.problem, 1000)},
          {"layout", overview.layout},
          {"leds", leds_json(state.leds)},
          {"mice", {{"absolute", state.mice.absolute}, {"relative", state.mice.relative}}}};
}

json image_json(const StoredImage& image) {
  return {{"size", image.size},
          {"sha256", image.sha256.empty() ? json() : json(image.sha256)},
          {"mod_ts", static_cast<double>(image.modified) / 1e9},
          {"complete", true},
          {"removable", true},
          {"writable", false}};
}

json storage_json(const Drive::State& state) {
  json images = json::object();
  for (const StoredImage& image : state.images) images[image.name] = image_json(image);
  json upload;
  if (state.upload)
    upload = {{"name", state.upload->name}, {"size", state.upload->size}, {"written", state.upload->written}};
  // In MiB, since a disk's free bytes are never the same twice, and each change is sent to all WebSockets.
  const uint64_t room = state.room >> 20 << 20;
  return {{"images", images},
          {"parts", {{"", {{"size", state.most_bytes}, {"free", room}, {"writable", true}}}}},
          {"uploading", upload},
          {"downloading", nullptr}};
}

json msd_drive_json(const Drive::State& state) {
  const std::string name = state.inserted ? state.inserted->name : state.choice.name;
  const auto stored = std::ranges::find(state.images, name, &StoredImage::name);
  json image;
  if (!name.empty()) {
    image = image_json(stored != state.images.end() ? *stored : StoredImage());
    image.update({{"name", name}, {"in_storage", stored != state.images.end()}});
  }
  const Medium medium = state.inserted ? state.inserted->medium : state.choice.medium;
  return {{"image", image},
          {"connected", state.inserted.has_value()},
          {"cdrom", medium == Medium::kCd},
          {"rw", false}};
}

json drive_json(const Drive::State& state) {
  return {{"set_up", state.is_set_up},
          {"problem", printable(state.problem, 1000)},
          {"inserted", inserted_json(state.inserted)}};
}

json faults_json(const Overview& overview) {
  json all = json::array();
  for (const auto& [part, cause, count] : overview.faults)
    all.push_back({{"part", part}, {"cause", cause}, {"count", count}});
  return all;
}

const char* power_word(std::optional<bool> powered) { return !powered ? "unknown" : *powered ? "on" : "off"; }

}  // namespace

json leds_json(Leds leds) { return {{"caps", leds.caps}, {"num", leds.num}, {"scroll", leds.scroll}}; }

json inserted_json(const std::optional<Inserted>& inserted) {
  return inserted ? json{{"name", inserted->name}, {"medium", name_of(inserted->medium)}} : json();
}

json msd_json(const Drive::State& state) {
  return {{"enabled", state.is_set_up},
          {"online", state.problem.empty()},
          {"problem", printable(state.problem, 1000)},
          {"busy", state.upload.has_value()},
          {"storage", state.is_set_up ? storage_json(state) : json()},
          {"drive", state.is_set_up ? msd_drive_json(state) : json()}};
}

json status_json(const Overview& overview, const Buttons& buttons) {
  const Status& status = overview.status;
  const int levels = status.colour_levels;
  return {{"version", VGAC_VERSION},
          {"name", overview.name},
          {"state", name_of(status.state)},
          {"detail", printable(status.detail, 1000)},
          {"mode", mode_json(status.mode)},
          {"signal",
           {{"sync", status.has_sync},
            {"line_rate_hz", status.line_rate_hz},
            {"frame_rate_hz", status.frame_rate_hz}}},
          {"colour",
           {{"levels", levels},
            {"colours", levels * levels * levels},
            {"fixed_bias", or_null(status.fixed_bias)}}},
          {"settled", status.settled},
          {"picture_number", overview.screen.picture_number},
          {"measuring", status.state == State::kCapturing && !overview.is_measured},
          {"picture_age_seconds", overview.picture_age ? json(to_seconds(*overview.picture_age)) : json()},
          {"unchanged_seconds", to_seconds(overview.unchanged_for)},
          {"sweeps_per_second", status.sweeps_per_second},
          {"link_bytes_per_second", status.link_bytes_per_second},
          {"power", power_word(buttons.is_powered(status))},
          {"relays", relays_json(overview.relays, buttons)},
          {"board", board_json(status.board)},
          {"keyboard", keyboard_json(overview)},
          {"drive", drive_json(overview.drive)},
          {"camera",
           {{"wanted", overview.wants_camera},
            {"device", overview.camera.device},
            {"problem", printable(overview.camera.problem, 1000)}}},
          {"history", overview.keeps_history},
          {"faults", faults_json(overview)},
          {"counters",
           {{"frames", status.frames},
            {"link_bytes", status.link_bytes},
            {"calibrations", status.calibrations},
            {"usb_recoveries", status.usb_recoveries},
            {"dropped_strips", status.dropped_strips}}}};
}

json page_status_json(const Overview& overview, const Buttons& buttons) {
  json mode = mode_json(overview.status.mode);
  for (const char* measured : {"refresh_hz", "dot_clock_hz", "phase_ns"}) {
    if (mode.is_object()) mode.erase(measured);
  }
  // Progress changes with each key, so it goes apart from the rest, and is left out for single keys.
  json keyboard = keyboard_json(overview);
  const bool types_a_text = overview.keyboard && overview.keyboard->busy && overview.keyboard->total > 1;
  const json progress =
      types_a_text ? json{{"sent", keyboard["sent"]}, {"total", keyboard["total"]}} : json();
  for (const char* changing : {"busy", "sent", "total"}) {
    if (keyboard.is_object()) keyboard.erase(changing);
  }
  json failed_parts = json::array();
  for (const FaultBarrier::Fault& fault : overview.faults) failed_parts.push_back(fault.part);
  return {{"detail", printable(overview.status.detail, 1000)},
          {"failed_parts", failed_parts},
          {"mode", mode},
          {"relays", relays_json(overview.relays, buttons)},
          {"keyboard", keyboard},
          {"progress", progress},
          {"drive", drive_json(overview.drive)},
          {"history", overview.keeps_history}};
}

json atx_json(const Overview& overview, const Buttons& buttons) {
  const std::string closed = overview.relays.busy ? buttons.name_of(*overview.relays.busy) : "";
  const std::optional<bool> powered = buttons.is_powered(overview.status);
  return {{"enabled", overview.relays.available},
          {"busy", !closed.empty()},
          {"acts", {{"power", closed == "power"}, {"reset", closed == "reset"}}},
          {"leds", {{"power", or_null(powered)}, {"hdd", false}}},
          {"power", power_word(powered)}};
}

json streamer_json(const Overview& overview) {
  const ScreenFeed::State& screen = overview.screen;
  return {{"instance_id", overview.name},
          {"encoder", {{"type", "CPU"}, {"quality", image::kJpegQuality}}},
          {"sinks", {{"jpeg", {{"has_clients", false}}}, {"h264", {{"has_clients", false}}}}},
          {"source",
           {{"resolution", {{"width", screen.width}, {"height", screen.height}}},
            {"online", screen.live},
            {"desired_fps", overview.frames_per_second},
            {"captured_fps", std::lround(overview.status.sweeps_per_second)}}},
          {"stream",
           {{"queued_fps", std::min(screen.pictures_per_second, overview.frames_per_second)},
            {"clients", screen.streams},
            {"clients_stat", json::object()}}}};
}

std::string prometheus_text(const Overview& overview) {
  const Status& status = overview.status;
  std::string text = "# HELP vgac_state 1 for the present state.\n# TYPE vgac_state gauge\n";
  for (const State state : {State::kNoDevice, State::kNoSignal, State::kCalibrating, State::kCapturing}) {
    text += fmt::format("vgac_state{{state=\"{}\"}} {:d}\n", name_of(state), state == status.state);
  }
  const auto add = [&](std::string_view name, std::string_view help, auto value) {
    text += fmt::format("# HELP vgac_{0} {1}\n# TYPE vgac_{0} {2}\nvgac_{0} {3}\n", name, help,
                        name.ends_with("_total") ? "counter" : "gauge", value);
  };
  add("screen_width_pixels", "The width of the mode; 0 without one.", status.mode ? status.mode->width : 0);
  add("screen_height_pixels", "The height of the mode; 0 without one.",
      status.mode ? status.mode->height : 0);
  add("screen_unchanged_seconds", "Since the screen last really changed; a blinking cursor is no change.",
      to_seconds(overview.unchanged_for));
  add("sweeps_per_second", "Passes over the whole screen.", status.sweeps_per_second);
  add("camera_attached", "1 while frames go to a loopback device.", overview.camera.device.empty() ? 0 : 1);
  add("keyboard_online", "1 while the PC takes keys.",
      overview.keyboard && overview.keyboard->online ? 1 : 0);
  add("stream_clients", "Viewers of the MJPEG stream.", overview.screen.streams);
  add("link_bytes_total", "Data moved over USB.", status.link_bytes);
  add("frames_total", "Changes of the picture.", status.frames);
  add("calibrations_total", "Times that the driver locked on.", status.calibrations);
  add("usb_recoveries_total", "USB faults recovered from.", status.usb_recoveries);
  add("dropped_strips_total", "Captures that were lost or in doubt.", status.dropped_strips);
  add("presses_total", "Button presses.", overview.relays.presses);
  add("press_overruns_total", "Presses that a fault made too long.", overview.relays.overruns);
  return text;
}

}  // namespace vgac::service
