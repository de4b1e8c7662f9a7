// What PiKVM's clients ask for besides the buttons and the keys, in the shapes of its daemon, kvmd.
#include <nlohmann/json.hpp>

#include "daemon/routes/host_info.hpp"
#include "daemon/routes/parts.hpp"
#include "daemon/routes/text_routes.hpp"
#include "image/jpeg.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

json hid_json(const Overview& overview) {
  const Keyboard::State state = overview.keyboard.value_or(Keyboard::State());
  const json no_outputs = {{"available", json::array()}, {"active", ""}};
  return {{"enabled", overview.keyboard.has_value()},
          {"online", state.online},
          {"busy", state.busy},
          {"connected", nullptr},
          {"keyboard", {{"online", state.online}, {"leds", leds_json(state.leds)}, {"outputs", no_outputs}}},
          {"mouse",
           {{"online", state.mice != Mice()}, {"absolute", state.mice.absolute}, {"outputs", no_outputs}}},
          {"jiggler", {{"enabled", false}, {"active", false}, {"interval", 0}}}};
}

json keymaps_json(const Overview& overview) {
  // Any layout of XKB's can be named. These are the ones that a client's menu shows.
  std::set<std::string> names = {"de", "en-gb", "en-us", "es", "fr", "it"};
  const std::string chosen = overview.layout == "us" ? "en-us" : overview.layout;
  names.insert(chosen);
  return {{"keymaps", {{"default", chosen}, {"available", names}}}};
}

json kvmd_streamer_json(const Overview& overview) {
  const int rate = overview.frames_per_second;
  const json settings = {{"desired_fps", rate}, {"quality", image::kJpegQuality}};
  return {{"features", {{"quality", false}, {"resolution", false}, {"h264", false}}},
          {"limits", {{"desired_fps", {{"min", rate}, {"max", rate}}}}},
          {"params", settings},
          {"applied", settings},
          {"snapshot", {{"saved", nullptr}}},
          {"streamer", streamer_json(overview)}};
}

/// We have no such pins.
json gpio_json() {
  const json none = {{"inputs", json::object()}, {"outputs", json::object()}};
  const json view = {{"header", {{"title", json::array()}}}, {"table", json::array()}};
  return {{"model", {{"scheme", none}, {"view", view}}}, {"state", none}};
}

json chosen_fields(json all, In request) {
  // Newer clients get the content of `hw` under `health` and `system`.
  if (!request.flag("legacy").value_or(true)) all.erase("hw");
  if (!request.verbatim("fields")) return all;
  json chosen = json::object();
  for (const std::string& field : split(request.parameter("fields"), ", ")) {
    if (!all.contains(field))
      refuse("fields", field,
             "auth, extras, fan, health, meta, node, system, uptime, or without legacy=0 hw");
    chosen[field] = all[field];
  }
  return chosen;
}

/// The characters whose cells have their middles in the region that the request names.
std::string text_in_region(const Page& page, In request) {
  // kvmd's clients give -1 for the frame's own edge.
  const auto edge = [&](const char* name, long otherwise) {
    const std::optional<long> given = parse_integer(request.parameter(name, "-1"));
    if (!given) refuse(name, request.parameter(name), "a number of pixels");
    return static_cast<int>(*given < 0 ? otherwise : std::min<long>(*given, Timing::kLargestSide));
  };
  const Range across{edge("ocr_left", 0), edge("ocr_right", page.frame->width())};
  const Range down{edge("ocr_top", 0), edge("ocr_bottom", page.frame->height())};
  const text::Grid& grid = page.screen.grid;
  const Range columns = page.screen.console_columns();
  const Range rows = page.screen.console_rows();
  std::string found;
  for (int row = rows.begin; row < rows.end && !page.screen.cells.empty(); ++row) {
    if (!down.contains(grid.top + row * grid.cell_height + grid.cell_height / 2)) continue;
    std::u32string line;
    for (int column = columns.begin; column < columns.end; ++column) {
      if (across.contains(grid.left + column * grid.cell_width + grid.cell_width / 2))
        line += page.screen.at(column, row).character;
    }
    found += text::to_utf8(line.substr(0, line.find_last_not_of(' ') + 1)) + "\n";
  }
  return found.substr(0, found.find_last_not_of('\n') + 1) + (trimmed(found).empty() ? "" : "\n");
}

void send_snapshot(const ApiParts& parts, In request, Out reply) {
  const Reading reading = parts.console.reading();
  const bool wants_text = request.flag("ocr").value_or(false);
  if (wants_text ? !reading.has_live_text()
                 : !reading.is_live() && !request.flag("allow_offline").value_or(false)) {
    reply->send(no_text_response(reading));
  } else if (wants_text) {
    reply->send(text_response(text_in_region(*reading.page, request)));
  } else {
    parts.feed.send_picture(reply, ScreenFeed::Format::kJpeg);
  }
}

/// Sends each state that differs from what was last sent, now and for as long as the WebSocket is open.
void follow_states(const ApiParts& parts, Out socket, json sent, Duration age) {
  constexpr Duration kInterval = 250ms;
  Overview overview = parts.overview();
  // The rates are never the same twice, and would flood a client that does not read.
  overview.status.sweeps_per_second = overview.screen.pictures_per_second = 0;
  json states = {{"hid", hid_json(overview)},
                 {"atx", atx_json(overview, parts.buttons)},
                 {"msd", msd_json(overview.drive)},
                 {"streamer", kvmd_streamer_json(overview)}};
  // So would the progress of an upload.
  if (overview.drive.upload && age % 4s != 0s) states["msd"] = sent["msd"];
  // A new client that waits for a picture may look at its own time limit only when a message comes.
  if (!overview.screen.live && age < 1min && age % 4s == 0s) sent.erase("streamer");
  for (const auto& [name, state] : states.items()) {
    if (!sent.contains(name) || sent[name] != state) socket->append(socket_message(name, state));
  }
  socket->after(kInterval, [&parts, socket, states, later = age + kInterval] {
    follow_states(parts, socket, states, later);
  });
}

}  // namespace

void add_pikvm_routes(Router& router, const ApiParts& parts) {
  const auto get = [&](const char* path, const std::function<json(In)>& result) {
    router.add("GET", path, Right::kWatch,
               [result](In request, Out reply) { reply->send(ok_response(result(request))); });
  };
  const auto info = [&parts, host = std::make_shared<HostInfo>()] {
    return host->document(parts.overview().name, parts.access.has_any_token());
  };
  get("/api/auth/check", [](In) { return json::object(); });
  get("/api/info", [info](In request) { return chosen_fields(info(), request); });
  get("/api/hid", [&](In) { return hid_json(parts.overview()); });
  get("/api/hid/keymaps", [&](In) { return keymaps_json(parts.overview()); });
  get("/api/gpio", [](In) { return gpio_json(); });
  get("/api/streamer", [&](In) { return kvmd_streamer_json(parts.overview()); });
  get("/api/streamer/ocr", [](In) {
    return json{{"ocr", {{"enabled", true}, {"langs", {{"default", {"eng"}}, {"available", {"eng"}}}}}}};
  });
  router.add("GET", "/api/streamer/snapshot", Right::kWatch,
             [&](In request, Out reply) { send_snapshot(parts, request, reply); });
  add_socket_routes(router, parts, [&parts, info](Out socket) {
    socket->append(socket_message("loop", json::object()));
    socket->append(socket_message("info", info()));
    follow_states(parts, socket, json::object(), 0s);
  });
}

}  // namespace vgac::service
