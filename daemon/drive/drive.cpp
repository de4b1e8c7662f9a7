#include "daemon/drive/drive.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>

namespace vgac::service {
namespace {

using Kind = DriveError::Kind;

/// An upload goes to the disk in parts of this size. Otherwise the kernel would hold gigabytes back, and the
/// history's writes and the upload's end would wait behind them.
constexpr uint64_t kBetweenSyncs = 16 << 20;

[[noreturn]] void fail_to_write() {
  const int cause = errno;
  const std::string message =
      "the image cannot be written, and nothing of it was kept: " + system_reason(cause);
  if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) throw DriveError(Kind::kNoRoom, message);
  throw Error(message);
}

[[noreturn]] void refuse_beside(const Inserted& present) {
  throw DriveError(Kind::kInserted,
                   fmt::format("{} is in the drive as a {}, and the PC may be reading it; eject it first",
                               present.name, name_of(present.medium)));
}

[[noreturn]] void refuse_taken(const std::string& name) {
  throw DriveError(
      Kind::kNameTaken,
      fmt::format("a different image is stored as {}, and it was kept; give this one another name, or "
                  "replace that with 'vgactl media insert --replace' or replace=1",
                  name));
}

}  // namespace

Drive::Drive(std::unique_ptr<DrivePort> port, std::string why_none, std::filesystem::path folder,
             ImageFolder::Limits limits)
    : port_(std::move(port)),
      why_none_(std::move(why_none)),
      folder_(std::move(folder), limits),
      state_{.is_set_up = port_ != nullptr,
             .problem = port_ ? "the drive has not been looked at yet" : why_none_,
             .most_bytes = limits.most_bytes} {}

Drive::State Drive::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

void Drive::require_drive() const {
  if (!port_) throw DriveError(Kind::kNoDrive, why_none_);
}

std::optional<Inserted> Drive::look() {
  require_drive();
  try {
    return port_->look();
  } catch (const Error& failure) {
    throw DriveError(Kind::kNoDrive, failure.what());
  }
}

void Drive::refresh() {
  // A daemon that was killed in mid-upload has left its draft.
  if (!std::exchange(has_tidied_, true) && !upload_) folder_.drop_draft();
  State fresh{
      .is_set_up = port_ != nullptr, .images = folder_.images(), .most_bytes = folder_.limits().most_bytes};
  fresh.room = folder_.room_beside(fresh.images);
  if (std::ranges::count(fresh.images, choice_.name, &StoredImage::name) == 0) choice_.name.clear();
  fresh.choice = choice_;
  if (upload_) fresh.upload = {upload_->offer.name, upload_->offer.size, upload_->written};
  try {
    fresh.inserted = look();
  } catch (const DriveError& failure) {
    fresh.problem = failure.what();
  }
  const std::optional<Inserted> before = state().inserted;
  if (before && before != fresh.inserted) spdlog::info("the image {} is out of the drive", before->name);
  if (fresh.inserted && before != fresh.inserted)
    spdlog::info("the image {} is in the drive, as a {}", fresh.inserted->name,
                 name_of(fresh.inserted->medium));
  const std::scoped_lock lock(mutex_);
  state_ = std::move(fresh);
}

void Drive::tidy() {
  refresh();
  if (state().problem.empty()) port_->tidy();
}

void Drive::choose(Choice choice) {
  if (const auto present = look()) refuse_beside(*present);
  choice.medium = choice.wish.value_or(Medium::kCd);
  if (!choice.name.empty()) {
    const ImageFolder::OpenImage image = folder_.open(choice.name);
    choice.medium = medium_for(image.head, image.size, choice.wish);
  }
  choice_ = std::move(choice);
  refresh();
}

Drive::Insertion Drive::insert_choice() {
  require_drive();
  if (choice_.name.empty())
    throw DriveError(Kind::kUnknownImage, "no image is chosen; name one with set_params");
  return insert(std::string(choice_.name), choice_.wish);
}

Drive::Insertion Drive::insert(const std::string& name, std::optional<Medium> wish) {
  const std::optional<Inserted> present = look();
  const ImageFolder::OpenImage image = folder_.open(name);
  if (present && present->name == name && wish.value_or(present->medium) == present->medium)
    return {*present};
  const Inserted wanted{name, medium_for(image.head, image.size, wish)};
  if (present) refuse_beside(*present);
  const SideEffects effects = port_->insert(image, wanted.medium);
  choice_ = {name, wish, wanted.medium};
  refresh();
  return {wanted, effects};
}

Drive::Ejection Drive::eject() {
  Ejection ejection{look()};
  if (ejection.ejected) ejection.effects = port_->eject();
  refresh();
  return ejection;
}

void Drive::require_not_inserted(const std::string& name, const char* done) {
  refresh();
  if (const auto present = state().inserted; present && present->name == name)
    throw DriveError(Kind::kInserted,
                     fmt::format("{} is in the drive, and so cannot be {}; eject it first", name, done));
}

void Drive::remove(const std::string& name) {
  require_not_inserted(name, "removed");
  folder_.remove(name);
  refresh();
}

void Drive::require_usable(const Offer& offer, std::string_view head) const {
  require_storable(head, offer.size);
  if (offer.replaces && folder_.find(offer.name)) require_fit_to_replace(head, folder_.open(offer.name).head);
}

void Drive::require_free_name(const Offer& offer) const {
  if (!offer.replaces && folder_.has_another(offer.name, offer.size, offer.sha256)) refuse_taken(offer.name);
}

void Drive::require_acceptable(const Offer& offer) {
  ImageFolder::check_name(offer.name);
  if (upload_)
    throw DriveError(Kind::kBusy,
                     fmt::format("{} is being uploaded; try again when that has ended", upload_->offer.name));
  if (offer.size == 0) throw DriveError(Kind::kUnusableImage, "the image is empty; download it again");
  require_free_name(offer);
  if (offer.replaces) require_not_inserted(offer.name, "replaced");
  folder_.require_room(offer.name, offer.size);
}

bool Drive::is_stored(const Offer& offer, std::string_view head) {
  look();
  require_usable(offer, head);
  const std::optional<StoredImage> named = folder_.find(offer.name);
  if (named && !offer.sha256.empty() && named->sha256 == offer.sha256) return true;
  require_acceptable(offer);
  return false;
}

std::optional<StoredImage> Drive::consider(const Offer& offer, std::string_view head,
                                           std::optional<Medium> wish) {
  const std::optional<Inserted> present = look();
  medium_for(head, offer.size, wish);
  std::vector<StoredImage> same = folder_.images();
  std::erase_if(same, [&](const StoredImage& image) {
    return offer.sha256.empty() || image.sha256 != offer.sha256 || (present && present->name != image.name);
  });
  if (const auto named = std::ranges::find(same, offer.name, &StoredImage::name); named != same.end())
    return *named;
  if (!same.empty() && !(offer.replaces && folder_.find(offer.name))) return same.front();
  if (present) refuse_beside(*present);
  require_usable(offer, head);
  require_acceptable(offer);
  return std::nullopt;
}

Drive::UploadId Drive::begin_upload(const Offer& offer) {
  look();
  require_acceptable(offer);
  upload_ = Upload{offer, folder_.begin_draft()};
  refresh();
  return ++last_upload_;
}

void Drive::write(Upload& upload, std::string_view piece) {
  if (upload.head.size() < kImageHead) {
    upload.head += piece.substr(0, kImageHead - upload.head.size());
    if (upload.head.size() == std::min<uint64_t>(kImageHead, upload.offer.size))
      require_usable(upload.offer, upload.head);
  }
  if (!write_all(upload.draft, piece)) fail_to_write();
  upload.sum.add(piece);
  upload.written += piece.size();
  if (upload.written - upload.on_disk < kBetweenSyncs && upload.written < upload.offer.size) return;
  if (fdatasync(upload.draft.get()) != 0) fail_to_write();
  posix_fadvise(upload.draft.get(), 0, 0, POSIX_FADV_DONTNEED);
  upload.on_disk = upload.written;
  folder_.require_free_disk(upload.offer.size - upload.written);
}

StoredImage Drive::finish(Upload& upload) {
  const std::string sum = upload.sum.finish();
  if (!upload.offer.sha256.empty() && sum != upload.offer.sha256)
    throw DriveError(Kind::kUnusableImage,
                     fmt::format("what has arrived has the SHA-256 {}, and not the one that was given, so it "
                                 "was not kept; check the file, and send it again",
                                 sum));
  // Only now is the sum certain, and the name may have been taken, or its image inserted, meanwhile.
  const std::string& name = upload.offer.name;
  upload.offer.sha256 = sum;
  require_free_name(upload.offer);
  if (std::optional<StoredImage> stored = upload.offer.replaces ? std::nullopt : folder_.find(name)) {
    stored->sha256 = folder_.sum_of(*stored);
    if (stored->sha256 != sum) refuse_taken(name);
    folder_.drop_draft();
    return *stored;
  }
  require_not_inserted(name, "replaced");
  return folder_.keep_draft(name, sum);
}

std::optional<StoredImage> Drive::add_to_upload(UploadId id, std::string_view piece) try {
  if (!upload_ || id != last_upload_) throw Error("the upload has been ended; send the image again");
  write(*upload_, piece);
  if (upload_->written < upload_->offer.size) {
    const std::scoped_lock lock(mutex_);
    state_.upload = {upload_->offer.name, upload_->offer.size, upload_->written};
    return std::nullopt;
  }
  StoredImage image = finish(*upload_);
  upload_.reset();
  refresh();
  return image;
} catch (...) {
  abandon_upload(id);
  throw;
}

void Drive::abandon_upload(UploadId id) {
  if (!upload_ || id != last_upload_) return;
  upload_.reset();
  folder_.drop_draft();
  const std::scoped_lock lock(mutex_);
  state_.upload.reset();
}

}  // namespace vgac::service
