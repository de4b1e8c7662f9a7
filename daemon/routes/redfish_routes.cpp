// As much of Redfish as fencing and provisioning need: one computer system with its power and its reset
// action, and sessions.
#include <nlohmann/json.hpp>

#include "daemon/routes/redfish.hpp"
#include "daemon/routes/redfish_sessions.hpp"
#include "net/envelope.hpp"

namespace vgac::service {
namespace {

using namespace redfish;
using nlohmann::json;

constexpr const char* kSystemsPath = "/redfish/v1/Systems";
constexpr const char* kResetPath = "/redfish/v1/Systems/0/Actions/ComputerSystem.Reset";
constexpr const char* kSessionServicePath = "/redfish/v1/SessionService";

/// Without sync the PC may be off, or its display asleep. Clients press nothing for a PC that is "On", and
/// take over the disks of one that is "Off". Some read PoweringOn and PoweringOff as off too, so the word
/// that misleads none of them is "Paused".
const char* power_state(const Overview& overview, const Buttons& buttons) {
  return overview.status.has_sync ? "On" : buttons.is_surely_off() ? "Off" : "Paused";
}

json system_json(const ApiParts& parts) {
  const json types = {"On",           "ForceOn",         "ForceOff",  "GracefulShutdown",
                      "ForceRestart", "PushPowerButton", "PowerCycle"};
  const Overview overview = parts.overview();
  return {
      {"@odata.id", kSystemPath},
      {"@odata.type", "#ComputerSystem.v1_10_0.ComputerSystem"},
      {"Id", "0"},
      {"Name", overview.name.empty() ? "vgaC" : overview.name},
      {"PowerState", power_state(overview, parts.buttons)},
      {"Boot",
       {{"BootSourceOverrideEnabled", "Disabled"},
        {"BootSourceOverrideTarget", "None"},
        {"BootSourceOverrideTarget@Redfish.AllowableValues", json::array({"None"})}}},
      {"VirtualMedia", link_to(kMediaPath)},
      {"Links", {{"ManagedBy", json::array({link_to(kManagerPath)})}}},
      {"Actions",
       {{"#ComputerSystem.Reset", {{"target", kResetPath}, {"ResetType@Redfish.AllowableValues", types}}}}}};
}

void reset(const ApiParts& parts, In request, Out reply) {
  // Whoever fences a node must not depend on what we think of its power.
  const std::map<std::string, std::string> always = {{"ForceOff", "power_long"},
                                                     {"PushPowerButton", "power"}};
  const std::map<std::string, std::string> if_needed = {
      {"On", "on"}, {"ForceOn", "on"}, {"GracefulShutdown", "off"}, {"ForceRestart", "reset_hard"}};
  const json given = json_object_in(request.body)["ResetType"];
  const std::string type = given.is_string() ? given.get<std::string>() : "";
  const Status status = parts.overview().status;
  const auto answer = [reply] { reply->send(no_content()); };
  if (type == "ForceRestart" && parts.buttons.is_powered(status) == false) {
    reply->send(error_response(409, "AtxPowerOffError",
                               "nothing was pressed, since the PC sends no sync; use On or PowerCycle"));
  } else if (type == "PowerCycle") {
    parts.buttons.cycle(request, reply, answer);
  } else if (always.contains(type)) {
    parts.buttons.click(always.at(type), request, reply, answer);
  } else if (if_needed.contains(type)) {
    parts.buttons.power(if_needed.at(type), request, reply, status, answer);
  } else {
    refuse("ResetType", type,
           "On, ForceOn, ForceOff, GracefulShutdown, ForceRestart, PushPowerButton or PowerCycle");
  }
}

/// `message_id` and `arguments` are as the standard's Base registry has them.
Response refusal_of_setting(const char* message_id, const json& arguments, const std::string& why) {
  return error_response(400, "ValidatorError", why,
                        {{"message_id", message_id}, {"message_args", arguments}});
}

std::optional<Response> refusal_of_boot(const json& boot) {
  constexpr const char* kTarget = "BootSourceOverrideTarget";
  const std::string cure =
      "vgaC cannot choose the boot device; pick it in the PC's boot menu, or set ignore-boot-override for a "
      "client such as MAAS that will not go on without";
  for (const auto& [name, value] : boot.items()) {
    const bool is_an_override = name == kTarget && value != "None" && !value.is_null() &&
                                boot.value("BootSourceOverrideEnabled", json()) != "Disabled";
    if (is_an_override)
      return refusal_of_setting("PropertyValueNotInList",
                                {value.is_string() ? value.get<std::string>() : net::json_text(value), name},
                                cure);
    // The other parts of an override mean nothing without its target.
    if (!name.starts_with("BootSourceOverride") && name.find('@') == std::string::npos)
      return refusal_of_setting("PropertyUnknown", {name}, cure);
  }
  return std::nullopt;
}

/// The system has nothing that can be set, so only a request that asks for what it does anyway succeeds.
void change_settings(const ApiParts& parts, In request, Out reply) {
  const json settings = json_object_in(request.body);
  if (settings.empty())
    throw InputError(
        R"(the body has no settings; send JSON such as {"Boot":{"BootSourceOverrideTarget":"None"}})");
  for (const auto& [name, value] : settings.items()) {
    if (name.find('@') != std::string::npos) continue;
    if (name != "Boot" || !value.is_object())
      return reply->send(refusal_of_setting("PropertyUnknown", {name},
                                            "the system has no such setting, so nothing was changed"));
    if (const auto refusal = parts.ignores_boot_override ? std::nullopt : refusal_of_boot(value))
      return reply->send(*refusal);
  }
  reply->send(no_content());
}

json session_json(const std::string& id) {
  return {{"@odata.id", RedfishSessions::kPath + ("/" + id)},
          {"@odata.type", "#Session.v1_1_0.Session"},
          {"Id", id},
          {"Name", "User Session"}};
}

void add_session_routes(Router& router, RedfishSessions& sessions) {
  router.add("GET", RedfishSessions::kPath, Right::kWatch, [&](In request, Out reply) {
    reply->send(json_response(
        collection_json(RedfishSessions::kPath, "Session", sessions.ids_within(request.right))));
  });
  router.add("POST", RedfishSessions::kPath, Right::kWatch, [&](In request, Out reply) {
    const RedfishSessions::Session session = sessions.open(request, std::chrono::steady_clock::now());
    const json document = session_json(session.id);
    Response response = json_response(document);
    response.status = 201;
    response.headers = {{"X-Auth-Token", session.secret}, {"Location", document["@odata.id"]}};
    reply->send(response);
  });
  for (const char* method : {"GET", "DELETE"}) {
    router.add(method, RedfishSessions::kPath + std::string("/{id}"), Right::kWatch,
               [&](In request, Out reply) {
                 const std::string id = Router::id_in(request.path);
                 if (std::ranges::count(sessions.ids_within(request.right), id) == 0)
                   return reply->send(
                       error_response(404, "NotFoundError", "there is no such session; log in again"));
                 if (request.method == "DELETE") sessions.close(id);
                 reply->send(request.method == "DELETE" ? no_content() : json_response(session_json(id)));
               });
  }
}

}  // namespace

Response as_redfish_error(Response refusal) {
  // From the standard's Base registry. Its other messages need arguments, which only some errors bring along.
  const std::map<int, std::string> message_ids = {{401, "NoValidSession"},
                                                  {403, "InsufficientPrivilege"},
                                                  {409, "ResourceInUse"},
                                                  {500, "InternalError"}};
  json body = json::parse(*refusal.body);
  const std::string usual_id =
      message_ids.contains(refusal.status) ? message_ids.at(refusal.status) : "GeneralError";
  const std::string code = "Base.1.8." + body["result"].value("message_id", usual_id);
  const std::string message = body["result"]["error_msg"];
  const json details = {{"@odata.type", "#Message.v1_1_1.Message"},
                        {"MessageId", code},
                        {"Message", message},
                        {"MessageArgs", body["result"].value("message_args", json::array())},
                        {"Severity", "Critical"}};
  body["error"] = {{"code", code}, {"message", message}, {"@Message.ExtendedInfo", json::array({details})}};
  refusal.body = json_response(body).body;
  return refusal;
}

void add_redfish_routes(Router& router, const ApiParts& parts, RedfishSessions& sessions) {
  serve(router, "/redfish", Right::kNone, {{"v1", "/redfish/v1/"}});
  serve(router, "/redfish/v1", Right::kNone,
        {{"@odata.id", "/redfish/v1"},
         {"@odata.type", "#ServiceRoot.v1_6_0.ServiceRoot"},
         {"Id", "RootService"},
         {"Name", "Root Service"},
         {"RedfishVersion", "1.6.0"},
         {"Systems", link_to(kSystemsPath)},
         {"Managers", link_to(kManagersPath)},
         {"SessionService", link_to(kSessionServicePath)},
         {"Links", {{"Sessions", link_to(RedfishSessions::kPath)}}}});
  serve(router, kSystemsPath, Right::kWatch, collection_json(kSystemsPath, "ComputerSystem", {"0"}));
  serve(router, kSessionServicePath, Right::kWatch,
        {{"@odata.id", kSessionServicePath},
         {"@odata.type", "#SessionService.v1_1_0.SessionService"},
         {"Id", "SessionService"},
         {"Name", "Session Service"},
         {"ServiceEnabled", true},
         {"SessionTimeout", RedfishSessions::kTimeout / 1s},
         {"Sessions", link_to(RedfishSessions::kPath)}});
  router.add("GET", kSystemPath, Right::kWatch,
             [&](In, Out reply) { reply->send(json_response(system_json(parts))); });
  router.add("PATCH", kSystemPath, Right::kPress,
             [&](In request, Out reply) { change_settings(parts, request, reply); });
  router.add("POST", kResetPath, Right::kPress, [&](In request, Out reply) { reset(parts, request, reply); });
  add_session_routes(router, sessions);
  add_media_routes(router, parts.drive);
}

}  // namespace vgac::service
