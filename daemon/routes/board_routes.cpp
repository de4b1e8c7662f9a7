// The routes that act on the board: its buttons, its settings and its firmware.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/routes/parts.hpp"
#include "host/board_report.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

/// Runs `work` on the driver's thread, and answers with its result.
void with_board(DriverCore& driver, Out reply, std::function<json(Connection&)> work) {
  driver.post([reply, work = std::move(work)](Connection* connection) {
    try {
      reply->send(connection != nullptr ? ok_response(work(*connection)) : no_board_response());
    } catch (const usb::Disconnected&) {
      reply->send(no_board_response());
      throw;
    } catch (const json::exception& failure) {
      // Any other failure is the board's, which the driver has to hear of.
      reply->send(error_response(500, "InternalError", failure.what()));
    }
  });
}

void report(DriverCore& driver, Out reply) {
  driver.post([&driver, reply](Connection* connection) {
    if (const auto& failed = driver.failed_probe(); failed && connection == nullptr) {
      reply->send(ok_response(host::failure_report(failed->device, failed->cause, failed->exchanges)));
      return;
    }
    with_board(driver, reply, [](Connection& open) {
      json report = host::board_report(open.link, open.profile, open.speed);
      report["habits"].update({{"plain_captures", open.plain_captures},
                               {"line_offset", open.line_offset},
                               {"max_line_is_total", open.max_line_is_total}});
      return report;
    });
  });
}

void set_bias(DriverCore& driver, In request, Out reply) {
  const std::string value = request.parameter("value");
  const long bias = parse_integer(value, value.starts_with("0x") ? 16 : 10).value_or(-1);
  if (value != "auto" && (bias < 0 || bias > 255))
    throw InputError(fmt::format("the bias cannot be '{}'; give auto, or 0 to 255", printable(value)));
  driver.set_bias(value == "auto" ? std::nullopt : std::optional<uint8_t>(bias));
  reply->send(ok_response());
}

void flash(DriverCore& driver, In request, Out reply) {
  if (!request.local) {
    reply->send(
        error_response(403, "ForbiddenError",
                       "firmware is taken only over the Unix socket; run 'vgactl firmware' on the host"));
    return;
  }
  driver.post([reply, image = FirmwareImage::parse(request.body), &driver](Connection* connection) {
    if (connection == nullptr || !driver.suspend_relays()) {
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

}  // namespace

void add_board_routes(Router& router, const ApiParts& parts) {
  const auto post = [&](const char* path, Route::Action action) {
    router.add("POST", path, Right::kPress, std::move(action));
  };
  router.add("GET", "/api/atx", Right::kWatch,
             [&](In, Out reply) { reply->send(ok_response(atx_json(parts.overview(), parts.buttons))); });
  post("/api/atx/click",
       [&](In request, Out reply) { parts.buttons.click(request.parameter("button"), request, reply); });
  post("/api/atx/power", [&](In request, Out reply) {
    parts.buttons.power(request.parameter("action"), request, reply, parts.overview().status);
  });
  post("/api/relay", [&](In request, Out reply) { parts.buttons.hold(request, reply); });
  post("/api/bias", [&](In request, Out reply) { set_bias(parts.driver, request, reply); });
  post("/api/calibrate", [&](In, Out reply) {
    parts.driver.recalibrate();
    reply->send(ok_response());
  });
  post("/api/selftest", [&](In, Out reply) {
    with_board(parts.driver, reply, [](Connection& connection) {
      return host::self_test_json(run_self_test(connection.link, connection.profile));
    });
  });
  post("/api/report", [&](In, Out reply) { report(parts.driver, reply); });
  post("/api/firmware", [&](In request, Out reply) { flash(parts.driver, request, reply); });
}

}  // namespace vgac::service
