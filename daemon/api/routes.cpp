#include "daemon/api/routes.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/page/assets.hpp"
#include "host/board_report.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"

namespace vgac::service {
namespace {

using Format = ScreenFeed::Format;
using nlohmann::json;
using In = const Request&;
using Out = const SharedReply&;

Response page(int status) {
  return {status,
          "text/html; charset=utf-8",
          shared(page_html()),
          {{"Content-Security-Policy",
            "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src blob: data:; "
            "connect-src 'self'; frame-ancestors 'none'"}}};
}

}  // namespace

Routes::Routes(Access access, Parts parts) : access_(std::move(access)), parts_(std::move(parts)) {
  add_screen_routes();
  add_control_routes();
  add_text_routes(router_, parts_.console);
  add_history_routes(router_, parts_.console, parts_.history_reads);
}

void Routes::add_screen_routes() {
  const auto get = [this](const char* path, Action action) {
    router_.add("GET", path, Right::kWatch, std::move(action));
  };
  get("/", [this](In request, Out reply) {
    const std::string action = request.parameter("action");
    if (action == "snapshot" || action == "stream") {
      router_.find("GET", "/" + action)->action(request, reply);
    } else {
      reply->send(page(200));
    }
  });
  get("/snapshot", [this](In, Out reply) { parts_.feed.send_picture(reply, Format::kJpeg); });
  get("/stream", [this](In request, Out reply) { parts_.feed.add_stream(reply, request.local); });
  get("/state", [this](In, Out reply) { reply->send(ok_response(streamer_json(parts_.overview()))); });
  get("/metrics", [this](In, Out reply) {
    reply->send({200, "text/plain; version=0.0.4", shared(prometheus_text(parts_.overview())), {}});
  });
  get("/api/status", [this](In request, Out reply) {
    json status = status_json(parts_.overview(), parts_.buttons);
    status["may_control"] = access_.may_control(request);
    reply->send(json_response(status));
  });
  get("/api/snapshot.png", [this](In request, Out reply) { send_snapshot(Format::kPng, request, reply); });
  get("/api/snapshot.jpg", [this](In request, Out reply) { send_snapshot(Format::kJpeg, request, reply); });
  get("/api/screen.png", [this](In request, Out reply) {
    parts_.feed.send_picture(reply, Format::kPng, request.count("after"));
  });
  get("/api/atx",
      [this](In, Out reply) { reply->send(ok_response(atx_json(parts_.overview(), parts_.buttons))); });
}

void Routes::add_control_routes() {
  const auto post = [this](const char* path, Action action) {
    router_.add("POST", path, Right::kPress, std::move(action));
  };
  post("/api/atx/click", [this](In request, Out reply) { parts_.buttons.click(request, reply); });
  post("/api/atx/power",
       [this](In request, Out reply) { parts_.buttons.power(request, reply, parts_.overview().status); });
  post("/api/relay", [this](In request, Out reply) { parts_.buttons.hold(request, reply); });
  post("/api/bias", [this](In request, Out reply) { set_bias(request, reply); });
  post("/api/calibrate", [this](In, Out reply) {
    parts_.driver.recalibrate();
    reply->send(ok_response());
  });
  post("/api/selftest", [this](In, Out reply) {
    with_board(reply, [](Connection& connection) {
      return host::self_test_json(run_self_test(connection.link, connection.profile));
    });
  });
  post("/api/report", [this](In, Out reply) { report(reply); });
  post("/api/firmware", [this](In request, Out reply) { flash(request, reply); });
}

void Routes::handle(In request, Out reply) {
  const std::optional<bool> right = access_.verdict_on_token(request);
  const bool has_shown_token = reply->standing() >= Reply::Standing::kHasToken;
  reply->set_standing(right == true ? Reply::Standing::kHasToken : Reply::Standing::kUnknown);
  const bool is_a_try = right && !(*right && has_shown_token);
  const Duration delay =
      is_a_try ? throttle_.delay_for(request.peer, *right, std::chrono::steady_clock::now()) : 0s;
  if (delay == 0s) {
    answer(request, reply);
  } else {
    reply->after(delay, [this, request, reply] { answer(request, reply); });
  }
}

void Routes::answer(In request, Out reply) {
  if (auto refusal = access_.refusal_of(request)) {
    // The page holds nothing private, and it is what asks for the token.
    if (refusal->status == 401 && request.path == "/" && request.query.empty()) {
      const auto challenge = refusal->headers.back();
      refusal = page(401);
      refusal->headers.push_back(challenge);
    }
    reply->send(*refusal);
    return;
  }
  const Route* route = router_.find(request.method, request.path);
  route != nullptr ? route->action(request, reply) : reply->send(router_.refusal_of(request));
}

void Routes::send_snapshot(Format format, In request, Out reply) const {
  const Overview overview = parts_.overview();
  if (request.flag("settled").value_or(false)) {
    start_wait(parts_.console, {.settled = true, .timeout = request.seconds("timeout").value_or(2min)}, reply,
               [this, reply, format] { parts_.feed.send_picture(reply, format); });
  } else if (overview.screen.live) {
    parts_.feed.send_picture(reply, format);
  } else {
    reply->send(no_picture_response(overview.status.state, overview.status.detail));
  }
}

void Routes::report(Out reply) const {
  parts_.driver.post([this, reply](Connection* connection) {
    if (const auto& failed = parts_.driver.failed_probe(); failed && connection == nullptr) {
      reply->send(ok_response(host::failure_report(failed->device, failed->cause, failed->exchanges)));
      return;
    }
    with_board(reply, [](Connection& open) {
      json report = host::board_report(open.link, open.profile, open.speed);
      report["habits"].update({{"plain_captures", open.plain_captures},
                               {"line_offset", open.line_offset},
                               {"max_line_is_total", open.max_line_is_total}});
      return report;
    });
  });
}

void Routes::set_bias(In request, Out reply) const {
  const std::string value = request.parameter("value");
  const long bias = parse_integer(value, value.starts_with("0x") ? 16 : 10).value_or(-1);
  if (value != "auto" && (bias < 0 || bias > 255))
    throw InputError(fmt::format("the bias cannot be '{}'; give auto, or 0 to 255", printable(value)));
  parts_.driver.set_bias(value == "auto" ? std::nullopt : std::optional<uint8_t>(bias));
  reply->send(ok_response());
}

void Routes::with_board(Out reply, std::function<json(Connection&)> work) const {
  parts_.driver.post([reply, work = std::move(work)](Connection* connection) {
    try {
      reply->send(connection != nullptr ? ok_response(work(*connection)) : no_board_response());
    } catch (const usb::Disconnected&) {
      reply->send(no_board_response());
      throw;
    }
  });
}

void Routes::flash(In request, Out reply) const {
  if (!request.local) {
    reply->send(
        error_response(403, "ForbiddenError",
                       "firmware is taken only over the Unix socket; run 'vgactl firmware' on the host"));
    return;
  }
  parts_.driver.post([reply, image = FirmwareImage::parse(request.body),
                      &relays = parts_.driver.relays()](Connection* connection) {
    if (connection == nullptr || !relays.suspend()) {
      reply->send(
          connection == nullptr
              ? no_board_response()
              : error_response(409, "AtxIsBusyError", "a press is under way; try again when it has ended"));
      return;
    }
    const auto line = [](const json& fields) { return shared(fields.dump() + "\n"); };
    reply->start({200, "application/x-ndjson", shared({}), {}});
    try {
      flash_firmware(connection->link, image, [&](size_t written, size_t total) {
        reply->push(line({{"written", written}, {"total", total}}));
      });
      reply->push(line({{"ok", true}}));
    } catch (const Error& failure) {
      reply->push(error_response(502, "FirmwareError", failure.what()).body);
    }
    reply->finish();
    throw usb::Disconnected("it is opened anew after a firmware update");
  });
}

}  // namespace vgac::service
