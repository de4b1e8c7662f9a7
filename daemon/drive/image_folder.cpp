#include "daemon/drive/image_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <random>

#include "host/sha256.hpp"
#include "libvgac/base/text.hpp"
#include "text/unicode.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;
using Kind = DriveError::Kind;

constexpr size_t kLongestName = 200;
constexpr size_t kMostImages = 100;

bool is_a_good_name(const std::string& name) {
  const std::u32string characters = text::from_utf8(name);
  return !name.empty() && name.size() <= kLongestName && name[0] != '.' && trimmed(name) == name &&
         name.find('/') == std::string::npos && text::to_utf8(characters) == name &&
         std::ranges::none_of(characters,
                              [](char32_t one) { return one < ' ' || (one >= 0x7f && one < 0xa0); });
}

/// Stands behind a sum, so that it is not taken for that of a file which has changed since.
std::string stamp_of(const StoredImage& image) { return fmt::format("{} {}", image.size, image.modified); }

uint64_t mebibytes_in(uint64_t bytes) { return (bytes + (1 << 20) - 1) >> 20; }

[[noreturn]] void refuse_unknown(const std::string& name) {
  throw DriveError(
      Kind::kUnknownImage,
      fmt::format(
          "there is no image '{}' that is a plain file, and no symbolic link; see 'vgactl media list'",
          name));
}

}  // namespace

ImageFolder::ImageFolder(fs::path path, Limits limits)
    : path_(std::move(path)), limits_(limits), is_temporary_(path_.empty()) {
  std::random_device dice;
  if (is_temporary_) path_ = fs::temp_directory_path() / fmt::format("vgac-images-{:x}{:x}", dice(), dice());
  path_ = fs::absolute(path_);
}

ImageFolder::~ImageFolder() {
  std::error_code ignored;
  if (is_temporary_) fs::remove_all(path_, ignored);
}

void ImageFolder::check_name(const std::string& name) {
  if (!is_a_good_name(name))
    throw InputError(fmt::format(
        "'{}' is no name for an image; give one of up to {} bytes, without a slash or a dot at its start",
        printable(name), kLongestName));
}

std::optional<StoredImage> ImageFolder::find(const std::string& name) const {
  struct stat status{};
  if (!is_a_good_name(name) || lstat((path_ / name).c_str(), &status) != 0 || !S_ISREG(status.st_mode))
    return std::nullopt;
  StoredImage image{name, static_cast<uint64_t>(status.st_size),
                    status.st_mtim.tv_sec * 1'000'000'000LL + status.st_mtim.tv_nsec};
  std::error_code error;
  const std::string note = fs::is_regular_file(sum_path(name), error) ? read_attribute(sum_path(name)) : "";
  if (note.ends_with(" " + stamp_of(image))) image.sha256 = note.substr(0, note.find(' '));
  return image;
}

std::vector<StoredImage> ImageFolder::images() const {
  std::vector<StoredImage> all;
  std::error_code error;
  for (const fs::path& path : fs::directory_iterator(path_, error)) {
    if (auto image = find(path.filename())) all.push_back(std::move(*image));
  }
  std::ranges::sort(all, {}, &StoredImage::name);
  return all;
}

ImageFolder::OpenImage ImageFolder::open(const std::string& name) const {
  check_name(name);
  if (!find(name)) refuse_unknown(name);
  // The name may have been given to a link or a pipe since that look, so what is open is checked again.
  OpenImage image{Descriptor(::open((path_ / name).c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC)),
                  path_ / name};
  struct stat status{};
  if (image.file && (fstat(image.file.get(), &status) != 0 || !S_ISREG(status.st_mode))) refuse_unknown(name);
  if (!image.file || !read_up_to(image.file, kImageHead, image.head))
    throw DriveError(Kind::kUnusableImage,
                     fmt::format("cannot read {}: {}", image.path.string(), system_reason(errno)));
  image.size = status.st_size;
  return image;
}

bool ImageFolder::has_another(const std::string& name, uint64_t size, const std::string& sha256) const {
  if (std::error_code error; !fs::exists(fs::symlink_status(path_ / name, error))) return false;
  const std::optional<StoredImage> image = find(name);
  if (!image || image->size != size) return true;
  return !sha256.empty() && !image->sha256.empty() && sha256 != image->sha256;
}

std::string ImageFolder::sum_of(const StoredImage& image) const {
  if (!image.sha256.empty()) return image.sha256;
  OpenImage opened = open(image.name);
  host::Sha256 sum;
  for (std::string piece = std::move(opened.head); !piece.empty();) {
    sum.add(std::exchange(piece, {}));
    if (!read_up_to(opened.file, kImageHead, piece))
      throw Error(fmt::format("cannot read {}: {}", opened.path.string(), system_reason(errno)));
  }
  return sum.finish();
}

void ImageFolder::remove(const std::string& name) const {
  check_name(name);
  if (!find(name)) refuse_unknown(name);
  std::error_code error;
  if (!fs::remove(path_ / name, error))
    throw Error(fmt::format("cannot remove {}: {}", (path_ / name).string(), system_reason(error.value())));
  fs::remove(sum_path(name), error);
}

uint64_t ImageFolder::free_disk() const {
  std::error_code error;
  fs::path nearest = path_;
  while (!fs::exists(nearest, error) && nearest.has_relative_path()) nearest = nearest.parent_path();
  const uint64_t available = fs::space(nearest, error).available;
  return error ? 0 : available - std::min(available, limits_.kept_free);
}

uint64_t ImageFolder::room_beside(const std::vector<StoredImage>& stored) const {
  uint64_t allowed = limits_.most_bytes;
  for (const StoredImage& image : stored) allowed -= std::min(allowed, image.size);
  return std::min(allowed, free_disk());
}

void ImageFolder::require_free_disk(uint64_t size) const {
  if (const uint64_t available = free_disk(); size > available)
    throw DriveError(
        Kind::kNoRoom,
        fmt::format(
            "the disk is too full: the image needs {} MiB more, since {} MiB stay free for the history "
            "and the log; remove an image, or other files",
            mebibytes_in(size - available), mebibytes_in(limits_.kept_free)));
}

void ImageFolder::require_room(const std::string& name, uint64_t size) const {
  std::vector<StoredImage> others = images();
  std::erase_if(others, [&](const StoredImage& image) { return image.name == name; });
  uint64_t allowed = limits_.most_bytes;
  for (const StoredImage& image : others) allowed -= std::min(allowed, image.size);
  if (size > allowed)
    throw DriveError(
        Kind::kNoRoom,
        fmt::format("the image has {} MiB, and only {} of the {} MiB for images are left; remove "
                    "one, or raise images-size",
                    mebibytes_in(size), allowed >> 20, limits_.most_bytes >> 20));
  if (others.size() >= kMostImages)
    throw DriveError(Kind::kNoRoom, fmt::format("there are {} images already; remove one", kMostImages));
  require_free_disk(size);
}

Descriptor ImageFolder::begin_draft() const {
  make_folder(path_);
  drop_draft();
  Descriptor draft(::open(draft_path().c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  if (!draft) throw Error(fmt::format("cannot write in {}: {}", path_.string(), system_reason(errno)));
  return draft;
}

StoredImage ImageFolder::keep_draft(const std::string& name, const std::string& sha256) const {
  std::error_code error;
  fs::remove(sum_path(name), error);
  fs::rename(draft_path(), path_ / name, error);
  std::optional<StoredImage> image = find(name);
  if (error || !image)
    throw Error(fmt::format("cannot store {}: {}", (path_ / name).string(), system_reason(error.value())));
  image->sha256 = sha256;
  replace_file(sum_path(name), fmt::format("{} {}\n", sha256, stamp_of(*image)));
  return *image;
}

void ImageFolder::drop_draft() const {
  std::error_code ignored;
  fs::remove(draft_path(), ignored);
}

}  // namespace vgac::service
