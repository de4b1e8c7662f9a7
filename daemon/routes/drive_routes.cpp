// PiKVM's routes for the drive, which it calls `msd`, and ours beside them.
#include <nlohmann/json.hpp>

#include "daemon/routes/parts.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

std::string image_in(In request) {
  std::string name = request.verbatim("image").value_or("");
  ImageFolder::check_name(name);
  return name;
}

std::optional<Medium> wish_in(In request) {
  if (request.flag("rw").value_or(false)) throw InputError("the drive is read-only; leave rw out");
  const std::optional<bool> is_cd = request.flag("cdrom");
  return is_cd ? std::optional(*is_cd ? Medium::kCd : Medium::kDisk) : std::nullopt;
}

Drive::Offer offer_in(In request, std::optional<uint64_t> size) {
  if (!size)
    throw InputError("the image's size is not given; send it with a Content-Length, and not in chunks");
  if (!request.parameter("prefix").empty())
    throw InputError("all images are in one folder; leave prefix out");
  const std::string sum = request.parameter("sha256");
  if (!sum.empty() && (sum.size() != 64 || sum.find_first_not_of("0123456789abcdef") != std::string::npos))
    refuse("sha256", sum, "64 hexadecimal digits, as sha256sum prints them");
  return {image_in(request), *size, sum, request.flag("replace").value_or(false)};
}

Drive::Offer upload_in(In request) {
  if (lower_case(request.header("content-type").value_or("")).starts_with("multipart/"))
    throw InputError(
        "a form wraps the image in other bytes; send the file itself, as 'curl -X POST -T FILE' does");
  return offer_in(request, request.unread_body);
}

Response response_with(json result, const SideEffects& effects) {
  if (!effects.warning.empty()) result["warning"] = effects.warning;
  return ok_response(result);
}

Response response_to(const Drive::Insertion& insertion) {
  return response_with(
      {{"inserted", inserted_json(insertion.inserted)}, {"needs_restart", insertion.effects.needs_restart}},
      insertion.effects);
}

Response response_to(const Drive::Ejection& ejection) {
  return response_with({{"ejected", inserted_json(ejection.ejected)}}, ejection.effects);
}

void consider(DriveDesk& desk, In request, Out reply) {
  desk.work_for(reply,
                [reply, offer = offer_in(request, request.count("size").value_or(0)), head = request.body,
                 wish = wish_in(request), inserts = request.flag("insert").value_or(true)](Drive& drive) {
                  json stored_as;
                  if (!inserts && drive.is_stored(offer, head)) stored_as = offer.name;
                  if (const auto stored = inserts ? drive.consider(offer, head, wish) : std::nullopt)
                    stored_as = stored->name;
                  reply->send(ok_response({{"stored_as", stored_as}}));
                });
}

void set_params(DriveDesk& desk, In request, Out reply) {
  desk.work_for(reply, [reply, name = request.verbatim("image"), wish = wish_in(request)](Drive& drive) {
    const Drive::Choice before = drive.state().choice;
    // What was wished for one image may not suit the next, unless it was wished before any was chosen.
    const bool keeps_wish = !name || before.name.empty() || before.name == name;
    drive.choose({name.value_or(before.name), wish || !keeps_wish ? wish : before.wish});
    reply->send(ok_response());
  });
}

void set_connected(DriveDesk& desk, In request, Out reply) {
  const std::optional<bool> connects = request.flag("connected");
  if (!connects) refuse("connected", "", "1 or 0");
  desk.work_for(reply, [reply, inserts = *connects](Drive& drive) {
    reply->send(inserts ? response_to(drive.insert_choice()) : response_to(drive.eject()));
  });
}

}  // namespace

void add_drive_routes(Router& router, const ApiParts& parts) {
  DriveDesk& desk = parts.drive;
  router.add("GET", "/api/msd", Right::kWatch, [&](In, Out reply) {
    desk.work_for(reply, [reply](Drive& drive) {
      drive.refresh();
      reply->send(ok_response(msd_json(drive.state())));
    });
  });
  const auto post = [&](const std::string& path, Route::Action action) {
    router.add("POST", path, Right::kType, std::move(action));
  };
  post("/api/msd/offer", [&](In request, Out reply) { consider(desk, request, reply); });
  post(kUploadPath, [&](In request, Out reply) { desk.upload(upload_in(request), reply); });
  post("/api/msd/write_remote", [](In, Out) {
    throw InputError(
        "the daemon fetches no URL; download the image, and upload it with 'vgactl media insert'");
  });
  post("/api/msd/insert", [&](In request, Out reply) {
    desk.work_for(reply, [reply, name = image_in(request), wish = wish_in(request)](Drive& drive) {
      reply->send(response_to(drive.insert(name, wish)));
    });
  });
  post("/api/msd/set_params", [&](In request, Out reply) { set_params(desk, request, reply); });
  post("/api/msd/set_connected", [&](In request, Out reply) { set_connected(desk, request, reply); });
  post("/api/msd/remove", [&](In request, Out reply) {
    desk.work_for(reply, [reply, name = image_in(request)](Drive& drive) {
      drive.remove(name);
      reply->send(ok_response());
    });
  });
  post("/api/msd/reset", [&](In, Out reply) {
    desk.work_for(reply, [reply](Drive& drive) {
      drive.eject();
      drive.choose({});
      reply->send(ok_response());
    });
  });
}

}  // namespace vgac::service
