#include "daemon/routes/text_routes.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "host/screen_document.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

std::optional<WallTime> since_in(In request) {
  const auto since = request.verbatim("since");
  return since ? std::optional(host::parse_time(*since, host::wall_now())) : std::nullopt;
}

std::string sure_text_of(const text::Screen& screen) {
  std::string all;
  for (const std::u32string& line : screen.sure_lines()) all += text::to_utf8(line) + '\n';
  return all;
}

Waits::Wait wait_in(In request) {
  const bool settled = request.flag("settled").value_or(false);
  Waits::Wait wait{.only_new = request.flag("new").value_or(false),
                   .takes_approximate = request.flag("approximate").value_or(false),
                   .stillness = request.seconds("still"),
                   .signal = request.flag("signal"),
                   .settled = settled,
                   .has_all_text = settled,
                   .timeout = request.seconds("timeout")};
  if (const auto pattern = request.verbatim("text")) wait.text.emplace(*pattern);
  if (const auto pattern = request.verbatim("fail")) wait.failure.emplace(*pattern);
  if (const auto pattern = request.verbatim("highlight")) wait.highlight.emplace(*pattern);
  if (!wait.text && !wait.failure && !wait.highlight && !wait.stillness && !wait.signal && !wait.settled)
    throw InputError("there is nothing to wait for; give text, fail, highlight, still, signal or settled");
  return wait;
}

}  // namespace

Response no_picture_response(State state, const std::string& detail) {
  return error_response(503, "UnavailableError",
                        fmt::format("there is no live picture ({}): {}", name_of(state),
                                    !detail.empty() ? detail
                                    : state >= State::kCalibrating
                                        ? "try again in a second"
                                        : "see 'vgactl status', or 'vgactl history' for the last screen"));
}

Response no_text_response(const Reading& reading) {
  if (!reading.is_live()) return no_picture_response(reading.state);
  return error_response(500, "InternalError",
                        "a fault has kept this screen from being read; see 'vgactl status', and look at the "
                        "picture with 'vgactl snapshot'");
}

void start_wait(Console& console, Waits::Wait wait, Out reply, const std::function<void()>& when_met) {
  reply->on_hang_up([] {});
  wait.is_wanted = [reply] { return reply->is_open(); };
  wait.done = [reply, when_met](Waits::Outcome outcome, const std::string& line) {
    constexpr std::array kOutcomes = {"met", "failed", "timeout"};
    if (!when_met) {
      const bool is_late = outcome == Waits::Outcome::kTimedOut;
      reply->send(ok_response({{"outcome", kOutcomes[static_cast<size_t>(outcome)]},
                               {"line", is_late ? "" : line},
                               {"instead", is_late ? line : ""}}));
    } else if (outcome == Waits::Outcome::kMet) {
      when_met();
    } else {
      reply->send(
          error_response(504, "TimeoutError",
                         "the picture did not settle in time; give a longer timeout, or take it as it is"));
    }
  };
  console.waits().add(std::move(wait));
}

void add_text_routes(Router& router, Console& console, const Quota& waits) {
  router.add("GET", "/api/screen.txt", Right::kWatch, [&](In, Out reply) {
    const Reading reading = console.reading();
    reply->send(reading.has_live_text() ? text_response(reading.whole_text()) : no_text_response(reading));
  });
  router.add("GET", "/api/screen.json", Right::kWatch, [&](In request, Out reply) {
    const Reading reading = console.reading();
    json document = screen_json(reading);
    document["sure_text"] = reading.is_live() ? sure_text_of(reading.page->screen) : "";
    if (request.flag("cells").value_or(false))
      document["cells"] = reading.is_live() ? host::cells_document(reading.page->screen) : json::array();
    reply->send(ok_response(document));
  });
  router.add("GET", "/api/wait", Right::kWatch, [&](In request, Out reply) {
    Waits::Wait wait = wait_in(request);
    if (waits.admit(request, reply)) start_wait(console, std::move(wait), reply);
  });
  router.add("GET", "/api/events", Right::kWatch,
             [&, listeners = Quota(48, "clients follow the events")](In request, Out reply) {
               // vgactl 0.3 cannot read an event that has an id. Unlike other clients it sends no Accept.
               const Events::Wishes wishes{since_in(request), request.count("last"),
                                           request.header("last-event-id"),
                                           request.header("accept") || request.header("last-event-id")};
               if (listeners.admit(request, reply)) console.events().add_listener(reply, wishes);
             });
  router.add("POST", "/api/fonts/reload", Right::kPress, [&](In, Out reply) {
    console.reload_fonts();
    reply->send(ok_response());
  });
}

}  // namespace vgac::service
