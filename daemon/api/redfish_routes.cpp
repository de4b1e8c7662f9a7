// As much of Redfish as fencing agents need: one computer system, its power state and its reset action.
#include <nlohmann/json.hpp>

#include "daemon/api/parts.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;
using In = const Request&;
using Out = const SharedReply&;

constexpr const char* kSystemsPath = "/redfish/v1/Systems";
constexpr const char* kSystemPath = "/redfish/v1/Systems/0";
constexpr const char* kResetPath = "/redfish/v1/Systems/0/Actions/ComputerSystem.Reset";

json link_to(const char* path) { return {{"@odata.id", path}}; }

json system_json(const ApiParts& parts) {
  const json types = {"On", "ForceOn", "ForceOff", "GracefulShutdown", "ForceRestart", "PushPowerButton"};
  const std::string name = parts.overview().name;
  return {
      {"@odata.id", kSystemPath},
      {"@odata.type", "#ComputerSystem.v1_10_0.ComputerSystem"},
      {"Id", "0"},
      {"Name", name.empty() ? "vgaC" : name},
      {"PowerState", parts.buttons.is_surely_off() ? "Off" : "On"},
      {"Actions",
       {{"#ComputerSystem.Reset", {{"target", kResetPath}, {"ResetType@Redfish.AllowableValues", types}}}}}};
}

std::string reset_type_in(const std::string& body) {
  const json fields =
      json::parse(body, [](int depth, json::parse_event_t, const json&) { return depth < 8; }, false);
  return fields.contains("ResetType") && fields["ResetType"].is_string()
             ? fields["ResetType"].get<std::string>()
             : "";
}

void reset(const ApiParts& parts, In request, Out reply) {
  // Whoever fences a node must not depend on what we think of its power.
  const std::map<std::string, std::string> always = {{"ForceOff", "power_long"},
                                                     {"PushPowerButton", "power"}};
  const std::map<std::string, std::string> if_needed = {
      {"On", "on"}, {"ForceOn", "on"}, {"GracefulShutdown", "off"}, {"ForceRestart", "reset_hard"}};
  const std::string type = reset_type_in(request.body);
  const auto answer = [reply] { reply->send({204, "application/json", shared({}), {}}); };
  if (always.contains(type)) {
    parts.buttons.click(always.at(type), request, reply, answer);
  } else if (if_needed.contains(type)) {
    parts.buttons.power(if_needed.at(type), request, reply, parts.overview().status, answer);
  } else {
    refuse("ResetType", type, "On, ForceOn, ForceOff, GracefulShutdown, ForceRestart or PushPowerButton");
  }
}

}  // namespace

void add_redfish_routes(Router& router, const ApiParts& parts) {
  const auto serve = [&](const char* path, Right needs, const json& document) {
    router.add("GET", path, needs, [document](In, Out reply) { reply->send(json_response(document)); });
  };
  serve("/redfish", Right::kNone, {{"v1", "/redfish/v1/"}});
  serve("/redfish/v1", Right::kNone,
        {{"@odata.id", "/redfish/v1"},
         {"@odata.type", "#ServiceRoot.v1_6_0.ServiceRoot"},
         {"Id", "RootService"},
         {"Name", "Root Service"},
         {"RedfishVersion", "1.6.0"},
         {"Systems", link_to(kSystemsPath)}});
  serve(kSystemsPath, Right::kWatch,
        {{"@odata.id", kSystemsPath},
         {"@odata.type", "#ComputerSystemCollection.ComputerSystemCollection"},
         {"Name", "Computer System Collection"},
         {"Members", json::array({link_to(kSystemPath)})},
         {"Members@odata.count", 1}});
  router.add("GET", kSystemPath, Right::kWatch,
             [&](In, Out reply) { reply->send(json_response(system_json(parts))); });
  router.add("POST", kResetPath, Right::kPress, [&](In request, Out reply) { reset(parts, request, reply); });
}

}  // namespace vgac::service
