#include "daemon/routes/drive_desk.hpp"

#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

namespace vgac::service {
namespace {

Response response_to(const DriveError& failure) {
  using Kind = DriveError::Kind;
  const std::map<Kind, std::pair<int, const char*>> answers = {
      {Kind::kUnusableImage, {400, "MsdUnusableImageError"}},
      {Kind::kUnknownImage, {400, "MsdUnknownImageError"}},
      {Kind::kNameTaken, {409, "MsdImageExistsError"}},
      {Kind::kInserted, {409, "MsdConnectedError"}},
      {Kind::kBusy, {409, "MsdIsBusyError"}},
      {Kind::kNoDrive, {503, "MsdOfflineError"}},
      {Kind::kNoRoom, {507, "MsdNoSpaceError"}}};
  const auto [status, name] = answers.at(failure.kind());
  return error_response(status, name, failure.what());
}

}  // namespace

void DriveDesk::work_for(const SharedReply& reply, Work work) {
  queue_.add([this, reply, work = std::move(work)] {
    answering(*reply, [&] {
      try {
        work(drive_);
      } catch (const DriveError& failure) {
        reply->send(response_to(failure));
      }
    });
  });
}

void DriveDesk::upload(const Drive::Offer& offer, const SharedReply& reply) {
  work_for(reply, [this, offer, reply](Drive& drive) {
    const Drive::UploadId id = drive.begin_upload(offer);
    reply->on_hang_up([this, id] { queue_.add([this, id] { drive_.abandon_upload(id); }); });
    await_piece(id, reply);
  });
}

// The next piece is read only when the last is written, so the memory that an upload takes is one piece.
void DriveDesk::await_piece(Drive::UploadId id, const SharedReply& reply) {
  reply->read_body([this, id, reply](std::string_view piece) {
    work_for(reply, [this, id, reply, piece](Drive& drive) {
      const std::optional<StoredImage> image = drive.add_to_upload(id, piece);
      if (!image) return await_piece(id, reply);
      reply->send(ok_response({{"image",
                                {{"name", image->name},
                                 {"size", image->size},
                                 {"written", image->size},
                                 {"sha256", image->sha256}}}}));
    });
  });
}

void DriveDesk::refresh() {
  queue_.add(
      [this] {
        try {
          drive_.tidy();
        } catch (const std::exception& failure) {
          spdlog::debug("the drive was not looked at: {}", failure.what());
        }
      },
      1);
}

}  // namespace vgac::service
