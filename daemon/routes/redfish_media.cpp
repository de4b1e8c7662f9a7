// Redfish's manager, which is us, with the drive as its one virtual medium.
#include <nlohmann/json.hpp>

#include "daemon/routes/redfish.hpp"

namespace vgac::service::redfish {
namespace {

using nlohmann::json;

constexpr const char* kDrivePath = "/redfish/v1/Managers/BMC/VirtualMedia/MSD";
constexpr const char* kInsertPath =
    "/redfish/v1/Managers/BMC/VirtualMedia/MSD/Actions/VirtualMedia.InsertMedia";
constexpr const char* kEjectPath =
    "/redfish/v1/Managers/BMC/VirtualMedia/MSD/Actions/VirtualMedia.EjectMedia";

json drive_json(const Drive::State& state) {
  json stored = json::array();
  for (const StoredImage& image : state.images) stored.push_back(image.name);
  // Ansible takes a drive that names an image for one that is in use.
  const json image = state.inserted ? json(state.inserted->name) : json();
  return {
      {"@odata.id", kDrivePath},
      {"@odata.type", "#VirtualMedia.v1_4_0.VirtualMedia"},
      {"Id", "MSD"},
      {"Name", "Virtual CD or disk"},
      {"MediaTypes", {"CD", "DVD", "USBStick"}},
      {"Image", image},
      {"ImageName", image},
      {"Inserted", state.inserted.has_value()},
      {"ConnectedVia", state.inserted ? "Oem" : "NotConnected"},
      {"WriteProtected", true},
      {"Status", {{"State", state.problem.empty() ? "Enabled" : "Disabled"}}},
      {"Actions",
       {{"#VirtualMedia.InsertMedia", {{"target", kInsertPath}, {"Image@Redfish.AllowableValues", stored}}},
        {"#VirtualMedia.EjectMedia", {{"target", kEjectPath}}}}}};
}

void insert(DriveDesk& desk, In request, Out reply) {
  json given = json_object_in(request.body);
  if (!given["Image"].is_string())
    throw InputError(R"(the body names no image; send JSON such as {"Image":"rescue.iso"})");
  const std::string name = given["Image"];
  if (name.find("://") != std::string::npos)
    throw InputError(
        "the daemon fetches no URL; upload the image with 'vgactl media insert', and give its name");
  if (given["WriteProtected"] == false) throw InputError("the drive is read-only; leave WriteProtected out");
  desk.work_for(reply, [reply, name, only_chooses = given["Inserted"] == false](Drive& drive) {
    only_chooses ? drive.choose({name}) : void(drive.insert(name, std::nullopt));
    reply->send(no_content());
  });
}

}  // namespace

void add_media_routes(Router& router, DriveDesk& desk) {
  serve(router, kManagersPath, Right::kWatch, collection_json(kManagersPath, "Manager", {"BMC"}));
  serve(router, kManagerPath, Right::kWatch,
        {{"@odata.id", kManagerPath},
         {"@odata.type", "#Manager.v1_10_0.Manager"},
         {"Id", "BMC"},
         {"Name", "vgaC"},
         {"ManagerType", "BMC"},
         {"FirmwareVersion", VGAC_VERSION},
         {"VirtualMedia", link_to(kMediaPath)},
         {"Links", {{"ManagerForServers", json::array({link_to(kSystemPath)})}}}});
  serve(router, kMediaPath, Right::kWatch, collection_json(kMediaPath, "VirtualMedia", {"MSD"}));
  router.add("GET", kDrivePath, Right::kWatch,
             [&](In, Out reply) { reply->send(json_response(drive_json(desk.state()))); });
  router.add("POST", kInsertPath, Right::kType, [&](In request, Out reply) { insert(desk, request, reply); });
  router.add("POST", kEjectPath, Right::kType, [&](In, Out reply) {
    desk.work_for(reply, [reply](Drive& drive) {
      drive.eject();
      drive.choose({});
      reply->send(no_content());
    });
  });
}

}  // namespace vgac::service::redfish
