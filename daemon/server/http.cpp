#include "daemon/server/http.hpp"

#include <boost/url/url.hpp>
#include <nlohmann/json.hpp>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"
#include "net/envelope.hpp"
#include "text/unicode.hpp"

namespace vgac::service {

namespace urls = boost::urls;

void Request::set_target(std::string_view target) {
  const size_t mark = std::min(target.find('?'), target.size());
  path = target.substr(0, mark);
  const auto given = urls::make_pct_string_view(target.substr(std::min(mark + 1, target.size())));
  if (!given)
    throw InputError("the query has a % without two hexadecimal digits; write a percent sign as %25");
  // Setting a query escapes the characters that parsing one would refuse. Clients leave the | and the ^ of a
  // pattern as they are.
  urls::url address;
  address.set_encoded_query(*given);
  urls::encoding_opts as_a_form;
  as_a_form.space_as_plus = true;
  for (const urls::param_pct_view& pair : address.encoded_params()) {
    if (pair.key.empty() && !pair.has_value) continue;
    const std::string name = pair.key.decode(as_a_form);
    const std::string value = pair.value.decode(as_a_form);
    if (query.emplace(name, value).first->second != value)
      throw InputError("the query gives '" + printable(name) + "' two values; keep one");
  }
}

std::optional<std::string> Request::header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? std::nullopt : std::optional(found->second);
}

std::string Request::parameter(const std::string& name, const std::string& otherwise) const {
  const auto found = query.find(name);
  return found == query.end() ? otherwise : lower_case(trimmed(found->second));
}

std::optional<std::string> Request::verbatim(const std::string& name) const {
  const auto found = query.find(name);
  return found == query.end() ? std::nullopt : std::optional(found->second);
}

std::optional<bool> Request::flag(const std::string& name) const {
  if (!query.contains(name)) return std::nullopt;
  const std::string value = parameter(name);
  if (value == "1" || value == "true" || value == "yes") return true;
  if (value != "0" && value != "false" && value != "no") refuse(name, value, "1 or 0");
  return false;
}

std::optional<uint64_t> Request::count(const std::string& name) const {
  if (!query.contains(name)) return std::nullopt;
  const long value = parse_integer(parameter(name)).value_or(-1);
  if (value < 0) refuse(name, parameter(name), "a whole number");
  return value;
}

std::optional<Duration> Request::seconds(const std::string& name) const {
  if (!query.contains(name)) return std::nullopt;
  const double value = parse_number(parameter(name)).value_or(-1);
  if (value < 0 || value > 1e7) refuse(name, parameter(name), "a number of seconds from 0 to 10000000");
  return from_seconds(value);
}

void refuse(const std::string& name, const std::string& value, const std::string& wanted) {
  throw InputError(name + " cannot be '" + printable(value) + "'; give " + wanted);
}

Response json_response(const nlohmann::json& body) {
  return {200, "application/json", shared(net::json_text(body) + "\n"), {}};
}
Response ok_response(const nlohmann::json& result) {
  return json_response({{"ok", true}, {"result", result}});
}
Response ok_response() { return ok_response(nlohmann::json::object()); }
Response text_response(std::string text) {
  return {200, "text/plain; charset=utf-8", shared(std::move(text)), {}};
}

Response error_response(int status, const std::string& error, const std::string& message) {
  return error_response(status, error, message, nlohmann::json::object());
}

Response error_response(int status, const std::string& error, const std::string& message,
                        nlohmann::json further_fields) {
  return {status,
          "application/json",
          shared(net::error_body(error, text::printable_line(message.substr(0, 1000)),
                                 std::move(further_fields))),
          {}};
}

Response no_board_response() {
  return error_response(503, "UnavailableError", "the board is not connected; see 'vgactl status'");
}

std::string socket_message(const std::string& type, const nlohmann::json& event) {
  return net::json_text({{"event_type", type}, {"event", event}});
}

long ticks_now() { return std::chrono::steady_clock::now().time_since_epoch() / 1ms; }

std::optional<long> id_in(const nlohmann::json& event) {
  return event.contains("id") && event["id"].is_number_integer() ? std::optional(event["id"].get<long>())
                                                                 : std::nullopt;
}

nlohmann::json json_object_in(const std::string& text) {
  using nlohmann::json;
  const auto is_shallow = [](int depth, json::parse_event_t, const json&) { return depth < 8; };
  const json parsed = json::parse(text, is_shallow, false);
  return parsed.is_object() ? parsed : json::object();
}

void answering(Reply& reply, const std::function<void()>& work) try {
  work();
} catch (const InputError& failure) {
  reply.send(error_response(400, "ValidatorError", failure.what()));
} catch (const std::exception& failure) {
  reply.send(error_response(500, "InternalError", failure.what()));
}

}  // namespace vgac::service
