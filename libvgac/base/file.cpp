#include "libvgac/base/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"

namespace vgac {

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

Descriptor connect_to_socket(const std::string& path) {
  Descriptor connection(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  if (connect(connection.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
    return Descriptor();
  return connection;
}

std::string system_reason(int error_number) {
  std::string reason = std::generic_category().message(error_number);
  switch (error_number) {
    case ENOSPC:
    case EDQUOT: return reason + "; free some space or choose another disk";
    case EACCES:
    case EROFS: return reason + "; check its owner and mode, or choose another path";
    case ENOENT:
    case ENOTDIR:
    case EISDIR: return reason + "; check the path";
    default: return reason;
  }
}

namespace {

std::string read_all(const Descriptor& file, const std::filesystem::path& path, size_t limit) {
  std::string content;
  if (!file || !read_up_to(file, limit, content))
    throw InputError(fmt::format("cannot read {}: {}", path.string(), system_reason(errno)));
  if (content.size() > limit) {
    throw InputError(fmt::format("{} is larger than the limit of {} bytes; check that it is the right file",
                                 path.string(), limit));
  }
  return content;
}

}  // namespace

std::string read_file(const std::filesystem::path& path, size_t limit) {
  return read_all(Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC)), path, limit);
}

std::string read_regular_file(const std::filesystem::path& path, size_t limit) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (struct stat kind{}; file && fstat(file.get(), &kind) == 0 && !S_ISREG(kind.st_mode))
    throw InputError(fmt::format("{} is not an ordinary file; delete it", path.string()));
  return read_all(file, path, limit);
}

bool read_up_to(const Descriptor& file, size_t limit, std::string& content) {
  std::array<char, 16384> chunk{};
  while (content.size() <= limit) {
    const ssize_t count = read(file.get(), chunk.data(), chunk.size());
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) content.append(chunk.data(), static_cast<size_t>(count));
  }
  return true;
}

bool write_all(const Descriptor& file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(file.get(), bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(static_cast<size_t>(count));
  }
  return true;
}

std::string read_attribute(const std::filesystem::path& path) {
  try {
    return std::string(trimmed(read_regular_file(path, 1 << 22)));
  } catch (const InputError&) {
    return {};
  }
}

void replace_file(const std::filesystem::path& path, std::string_view content, Durability durability,
                  Readers readers) {
  const auto draft = path.parent_path() / fmt::format(".{}.{}.part", path.filename().string(), gettid());
  // A draft that a crash has left would keep its old mode.
  unlink(draft.c_str());
  const Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                             readers == Readers::kOnlyOwner ? 0600 : 0666));
  bool good = file && write_all(file, content);
  if (good && durability == Durability::kOnDisk) good = fsync(file.get()) == 0;
  if (good && rename(draft.c_str(), path.c_str()) == 0) return;
  const int cause = errno;
  unlink(draft.c_str());
  throw Error(fmt::format("cannot write {}: {}", path.string(), system_reason(cause)));
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error)
    throw Error(fmt::format("cannot make the folder {}: {}", path.string(), system_reason(error.value())));
}

}  // namespace vgac
