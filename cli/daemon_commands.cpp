#include <fmt/chrono.h>
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "host/paths.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

void print_status(const json& status) {
  const auto line = [](const char* label, const std::string& text) {
    if (!text.empty()) fmt::print("{:<8} {}\n", label, text);
  };
  line("Name", status["name"]);
  line("State", status["state"]);
  line("", status["detail"]);
  if (const json& mode = status["mode"]; !mode.is_null()) {
    line("Mode",
         fmt::format("{}, {}x{} at {:.2f} Hz{}{}", mode.value("name", ""), mode.value("width", 0),
                     mode.value("height", 0), mode.value("refresh_hz", 0.0),
                     mode["estimated"] ? ", estimated" : "", mode["undersampled"] ? ", undersampled" : ""));
    line("Picture", fmt::format("{} levels a channel, {}", status["colour"].value("levels", 0),
                                status["settled"] ? "settled" : "being measured"));
    line("Link",
         fmt::format("{:.0f} kB/s, {:.1f} sweeps a second", status.value("link_bytes_per_second", 0.0) / 1e3,
                     status.value("sweeps_per_second", 0.0)));
  }
  line("Power", status["power"]);
  if (const json& board = status["board"]; !board.is_null()) {
    line("Board", fmt::format("{} \"{}\" on port {}, {}", board.value("id", ""), board.value("product", ""),
                              board.value("port", ""),
                              status["relays"]["available"] ? "with relays" : "without relays"));
  }
  line("Camera", status["camera"].value("device", "") + status["camera"].value("problem", ""));
}

void save(const std::string& file, const std::string& bytes) {
  std::error_code error;
  const auto kind = std::filesystem::status(file, error);
  if (file != "-" && !std::filesystem::is_other(kind) && !std::filesystem::is_symlink(file, error)) {
    replace_file(file, bytes);
    return;
  }
  // A device, a pipe or a link is written to, not replaced.
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(file == "-" ? stdout : std::fopen(file.c_str(), "wb"),
                                                     file == "-" ? std::fflush : std::fclose);
  if (!stream || std::fwrite(bytes.data(), 1, bytes.size(), stream.get()) != bytes.size() ||
      std::fflush(stream.get()) != 0) {
    throw Error(fmt::format("cannot write {}: {}", file, system_reason(errno)));
  }
}

/// The wrong PC must never be switched off just because the right one's board is unplugged.
Client client_for_a_press(const Context& context) {
  if (context.socket.empty()) require_one_board(context, host::Registry::load(host::kRegistryFile));
  return Client::require(context);
}

void print_press(const Context& context, const json& result) {
  if (context.json) {
    fmt::print("{}\n", result.dump());
  } else if (result.contains("held_seconds")) {
    fmt::print("Held for {:.2f} s.\n", result.value("held_seconds", 0.0));
  } else {
    fmt::print("Nothing was pressed: the PC is in that state already.\n");
  }
}

}  // namespace

void show_status(const Context& context) {
  const auto sockets = host::daemon_sockets();
  if (!context.json && context.socket.empty() && context.board.empty() && sockets.size() > 1) {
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

void save_snapshot(const Context& context, const std::string& file, bool settled,
                   const std::string& timeout) {
  const std::string extension = lower_case(std::filesystem::path(file).extension().string());
  const bool jpeg = extension == ".jpg" || extension == ".jpeg";
  if (!jpeg && !extension.empty() && extension != ".png")
    throw UsageError("a snapshot is PNG or JPEG; end the name in .png or .jpg");
  Client client = Client::require(context);
  if (settled) client.patient();
  save(file,
       client.request("GET", fmt::format("/api/snapshot.{}?settled={:d}{}", jpeg ? "jpg" : "png", settled,
                                         timeout.empty() ? "" : "&timeout=" + escaped(timeout))));
}

void press(const Context& context, const std::string& action) {
  const std::string button = action.empty()      ? "power"
                             : action == "long"  ? "power_long"
                             : action == "reset" ? action
                                                 : "";
  const std::string target =
      button.empty() ? "/api/atx/power?action=" + escaped(action) : "/api/atx/click?button=" + button;
  print_press(context, client_for_a_press(context).call("POST", target + "&wait=1"));
}

void hold_relay(const Context& context, const std::string& relay, const std::string& seconds) {
  if (relay.empty()) {
    const json relays = Client::require(context).call("GET", "/api/status")["relays"];
    if (context.json) {
      fmt::print("{}\n", relays.dump());
    } else if (!relays["available"]) {
      fmt::print("No board with relays is connected.\n");
    } else {
      fmt::print("{}\n", relays["closed"].is_null()
                             ? "Both relays are open."
                             : "The " + relays.value("closed", "") + " relay is closed.");
    }
    return;
  }
  Client client = client_for_a_press(context);
  if (seconds.empty()) fmt::print(stderr, "Holding the relay until Ctrl-C, for 30 s at most.\n");
  print_press(context, client.call("POST", "/api/relay?relay=" + escaped(relay) +
                                               (seconds.empty() ? "" : "&seconds=" + escaped(seconds))));
}

void set_bias(const Context& context, const std::string& value) {
  Client client = Client::require(context);
  if (!value.empty()) {
    client.call("POST", "/api/bias?value=" + escaped(value));
    return;
  }
  const json colour = client.call("GET", "/api/status")["colour"];
  fmt::print("{}\n", context.json                     ? colour.dump()
                     : colour["fixed_bias"].is_null() ? "auto"
                                                      : colour["fixed_bias"].dump());
}

void calibrate(const Context& context) { Client::require(context).call("POST", "/api/calibrate"); }

std::string history_id(Client& client, const std::string& id) {
  if (id != "last") return escaped(id);
  const json entries = client.call("GET", "/api/history")["entries"];
  return entries.empty() ? "0" : entries.back()["id"].dump();
}

void save_past_screen(const Context& context, const std::string& id, const std::string& file) {
  Client client = Client::require(context);
  const std::string number = history_id(client, id);
  const std::string name = file.empty() ? "screen-" + number + ".png" : file;
  save(name, client.request("GET", "/api/history/screen.png?id=" + number));
  if (name != "-") fmt::print(file.empty() ? stdout : stderr, "Saved as {}.\n", name);
}

void list_history(const Context& context, const std::optional<std::string>& pattern,
                  const std::string& since) {
  const std::string query = since_parameter(since) + (pattern ? "&grep=" + escaped(*pattern) : "");
  const json history = Client::require(context).patient().call("GET", "/api/history?" + query);
  const json& entries = history["entries"];
  for (const json& problem : history.value("problems", json::array()))
    fmt::print(stderr, "vgactl: {}\n", terminal_text(problem));
  if (context.json) {
    fmt::print("{}\n", entries.dump());
  } else if (entries.empty()) {
    fmt::print("{}\n", !history["enabled"]
                           ? "The history is off; it needs state-dir, and a history-size above 0."
                       : pattern || !since.empty() ? "No past screen matches."
                                                   : "No past screens yet.");
  } else {
    for (const json& entry : entries) {
      fmt::print("{:>6}  {:%F %T %Z}  {}{}{}\n", entry.value("id", 0L),
                 fmt::localtime(entry.value("unix_ms", 0L) / 1000), printable(entry.value("reason", "")),
                 entry.value("unfinished", false) ? " (unfinished)" : "",
                 pattern ? "  " + terminal_text(entry.value("match", "")) : "");
    }
    fmt::print("Read one with 'vgactl text --history ID', or save it with 'vgactl history ID [FILE]'.\n");
  }
}

}  // namespace vgac::cli
