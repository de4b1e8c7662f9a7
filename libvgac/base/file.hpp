#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace vgac {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();
  [[nodiscard]] int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

/// A stream connection to a Unix socket. On failure it is empty, and errno says why.
Descriptor connect_to_socket(const std::string& path);

/// The system's text for an errno value, with the cure where there is a usual one.
std::string system_reason(int error_number);

/// Throws InputError if the file cannot be read or is longer than `limit` bytes.
std::string read_file(const std::filesystem::path& path, size_t limit);
/// The same for a file that the program itself keeps. A pipe or a device in its place is refused, since
/// reading one could block for ever.
std::string read_regular_file(const std::filesystem::path& path, size_t limit);
/// The trimmed text of a small file such as a sysfs attribute; empty if there is none.
std::string read_attribute(const std::filesystem::path& path);

/// Reads to the end, or until `content` is longer than `limit`. If either of these fails, errno says why.
bool read_up_to(const Descriptor& file, size_t limit, std::string& content);
bool write_all(const Descriptor& file, std::string_view bytes);

enum class Durability { kCached, kOnDisk };
/// Who may read a new file, from its first instant.
enum class Readers { kByUmask, kOnlyOwner };
/// Readers see the old file or the new one, never a part. Throws Error.
void replace_file(const std::filesystem::path& path, std::string_view content,
                  Durability durability = Durability::kOnDisk, Readers readers = Readers::kByUmask);
/// Throws Error.
void make_folder(const std::filesystem::path& path);

}  // namespace vgac
