#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/drive_words.hpp"
#include "host/paths.hpp"
#include "text/unicode.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

std::string span_of(double seconds) {
  return seconds < 120    ? fmt::format("{:.0f} s", seconds)
         : seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60)
                          : fmt::format("{:.1f} h", seconds / 3600);
}

std::string picture_in_words(const json& status) {
  if (status["state"] == "capturing") {
    return fmt::format("live{}; last changed {} ago",
                       status.value("measuring", false) ? ", still being measured" : "",
                       span_of(status.value("unchanged_seconds", 0.0)));
  }
  const json age = status.value("picture_age_seconds", json());
  const char* cause = status["state"] == "no-device"   ? "no board"
                      : status["state"] == "no-signal" ? "no signal"
                                                       : "locking on";
  return fmt::format("none ({}); {}", cause,
                     age.is_null() ? "there has been none since the daemon started"
                                   : "the last was " + span_of(age) + " ago");
}

std::string buttons_in_words(const json& status) {
  const json& relays = status["relays"];
  if (status["state"] == "no-device") return "unusable without the board";
  if (!relays["available"]) return "none: this board has no relays";
  if (!status.value("may_control", true)) return "not for you: " + status.value("access_limit", "");
  return relays["closed"].is_null() ? "ready"
                                    : "the " + relays.value("closed", "") + " button is being pressed";
}

std::string keyboard_in_words(const json& status) {
  const json keyboard = status.value("keyboard", json());
  if (keyboard.is_null()) return "none is set up";
  if (!keyboard["online"]) return "not working: " + keyboard.value("problem", "");
  if (!status.value("may_type", true)) return "not for you: " + status.value("access_limit", "");
  return fmt::format("{}, layout {}{}", keyboard["busy"] ? "typing" : "ready", keyboard.value("layout", ""),
                     keyboard["leds"]["caps"] ? ", Caps Lock on" : "");
}

std::string mouse_in_words(const json& status) {
  const json keyboard = status.value("keyboard", json());
  const json mice = keyboard.contains("mice") ? keyboard["mice"] : json::object();
  const bool is_absolute = mice.value("absolute", false);
  if (!mice.value("relative", false)) return is_absolute ? "absolute" : "";
  return is_absolute ? "absolute and relative" : "relative";
}

std::string drive_in_words(const json& status) {
  const json drive = status.value("drive", json::object());
  if (!drive.value("set_up", false)) return {};
  if (const std::string problem = drive["problem"]; !problem.empty()) return "none: " + problem;
  return drive["inserted"].is_null() ? "empty" : "holds " + inserted_in_words(drive["inserted"]);
}

void print_status(const json& status) {
  const auto line = [](const char* label, const std::string& text) {
    if (!text.empty()) fmt::print("{:<9} {}\n", label, text::printable_line(text));
  };
  line("Name", status["name"]);
  line("Picture", picture_in_words(status));
  line("", status["detail"]);
  line("Buttons", buttons_in_words(status));
  line("Keyboard", keyboard_in_words(status));
  line("Mouse", mouse_in_words(status));
  line("Drive", drive_in_words(status));
  for (const json& fault : status.value("faults", json::array()))
    line("Fault",
         fmt::format("{} in the part '{}', which has started afresh: {}; this is a bug, so please report it",
                     fault.value("count", 0L), fault.value("part", ""), fault.value("cause", "")));
  line("Power", status["power"]);
  line("State", status["state"]);
  if (const json& mode = status["mode"]; !mode.is_null()) {
    line("Mode",
         fmt::format("{}, {}x{} at {:.2f} Hz{}{}, {} levels a channel", mode.value("name", ""),
                     mode.value("width", 0), mode.value("height", 0), mode.value("refresh_hz", 0.0),
                     mode["estimated"] ? ", estimated" : "", mode["undersampled"] ? ", undersampled" : "",
                     status["colour"].value("levels", 0)));
    line("Link",
         fmt::format("{:.0f} kB/s, {:.1f} sweeps a second", status.value("link_bytes_per_second", 0.0) / 1e3,
                     status.value("sweeps_per_second", 0.0)));
  }
  if (const json& board = status["board"]; !board.is_null())
    line("Board", fmt::format("{} \"{}\" on port {}", board.value("id", ""), board.value("product", ""),
                              board.value("port", "")));
  line("Camera", status["camera"].value("device", "") + status["camera"].value("problem", ""));
}

}  // namespace

void show_status(const Context& context) {
  const auto sockets = host::daemon_sockets();
  if (!context.json && !context.names_a_daemon() && context.board.empty() && sockets.size() > 1) {
    for (const auto& entry : sockets) {
      if (auto client = Client::find({.board = entry.first}))
        print_status(client->call("GET", "/api/status"));
      fmt::print("\n");
    }
    return;
  }
  const json status = Client::require(context).call("GET", "/api/status");
  context.json ? fmt::print("{}\n", status.dump()) : print_status(status);
}

void tell(const Context& context, const std::string& words, const json& result) {
  fmt::print("{}\n", context.json ? result.dump() : words);
}

}  // namespace vgac::cli
