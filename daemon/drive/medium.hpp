#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "libvgac/base/error.hpp"

namespace vgac::service {

/// Why the drive or the folder of images will not do something.
class DriveError : public Error {
 public:
  enum class Kind : uint8_t {
    kUnusableImage,
    kUnknownImage,
    kNameTaken,
    kInserted,
    kBusy,
    kNoRoom,
    kNoDrive
  };

  DriveError(Kind kind, const std::string& message) : Error(message), kind_(kind) {}
  [[nodiscard]] Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

/// What the PC takes an image for.
enum class Medium : uint8_t { kCd, kDisk };

constexpr const char* name_of(Medium medium) { return medium == Medium::kCd ? "CD" : "disk"; }

/// So much of an image's start tells what it is.
constexpr size_t kImageHead = 64 << 10;

/// The medium that suits an image with this start and size, or the one that is wished for. Throws DriveError
/// if the PC would not get the whole image that way, or could make nothing of it.
Medium medium_for(std::string_view head, uint64_t size, std::optional<Medium> wish = {});
/// Throws DriveError unless such an image is worth storing: it is whole, as far as it says how long it is,
/// and some medium would do for it.
void require_storable(std::string_view head, uint64_t size);
/// A disk may hold any bytes, so a blank or a text is stored. But it is a download gone wrong if it is to
/// take the place of a CD or of a disk that boots, and then this throws DriveError.
void require_fit_to_replace(std::string_view head, std::string_view stored_head);

}  // namespace vgac::service
