#pragma once

#include <vector>

#include "daemon/drive/medium.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::service {

struct StoredImage {
  bool operator==(const StoredImage&) const = default;

  std::string name;
  uint64_t size = 0;
  /// In nanoseconds of Unix time.
  int64_t modified = 0;
  /// Empty if the file was not uploaded, or has been changed since.
  std::string sha256;
};

/// The folder of images. Beside each uploaded one, a hidden file has its sum. The methods use the disk, and
/// throw DriveError or InputError.
class ImageFolder {
 public:
  struct Limits {
    /// For all images together.
    uint64_t most_bytes = 0;
    /// So much of the disk is left to the history and the log.
    uint64_t kept_free = 0;
  };
  struct OpenImage {
    Descriptor file;
    std::filesystem::path path;
    uint64_t size = 0;
    std::string head;
  };

  /// With an empty `path` it is a temporary folder, which goes when we do.
  ImageFolder(std::filesystem::path path, Limits limits);
  ImageFolder(const ImageFolder&) = delete;
  ImageFolder& operator=(const ImageFolder&) = delete;
  ~ImageFolder();

  static void check_name(const std::string& name);

  /// By name. Only plain files count.
  [[nodiscard]] std::vector<StoredImage> images() const;
  [[nodiscard]] std::optional<StoredImage> find(const std::string& name) const;
  /// Whether something has that name which plainly is not such an image. The sum may be empty.
  [[nodiscard]] bool has_another(const std::string& name, uint64_t size, const std::string& sha256) const;
  /// It reads the whole file if the sum is not known.
  [[nodiscard]] std::string sum_of(const StoredImage& image) const;
  [[nodiscard]] OpenImage open(const std::string& name) const;
  void remove(const std::string& name) const;

  [[nodiscard]] const Limits& limits() const { return limits_; }
  /// How large a further image may be.
  [[nodiscard]] uint64_t room_beside(const std::vector<StoredImage>& stored) const;
  void require_room(const std::string& name, uint64_t size) const;
  /// For an upload that is under way, since others write to the disk too.
  void require_free_disk(uint64_t size) const;

  /// An image is written as the *draft*, which is no image until it is kept. There is one at a time.
  [[nodiscard]] Descriptor begin_draft() const;
  StoredImage keep_draft(const std::string& name, const std::string& sha256) const;
  void drop_draft() const;

 private:
  [[nodiscard]] uint64_t free_disk() const;
  [[nodiscard]] std::filesystem::path draft_path() const { return path_ / ".upload.part"; }
  [[nodiscard]] std::filesystem::path sum_path(const std::string& name) const {
    return path_ / ("." + name + ".sha256");
  }

  std::filesystem::path path_;
  Limits limits_;
  bool is_temporary_;
};

}  // namespace vgac::service
