#include "libvgac/base/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/socket.h>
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

std::string read_file(const std::filesystem::path& path, size_t limit) {
  const auto failure = [&] {
    return InputError(fmt::format("cannot read {}: {}", path.string(), system_reason(errno)));
  };
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) throw failure();
  std::string content;
  std::array<char, 16384> chunk{};
  while (true) {
    const ssize_t count = read(file.get(), chunk.data(), chunk.size());
    if (count == 0) return content;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw failure();
    content.append(chunk.data(), static_cast<size_t>(count));
    if (content.size() > limit) {
      throw InputError(fmt::format("{} is larger than the limit of {} bytes; check that it is the right file",
                                   path.string(), limit));
    }
  }
}

std::string read_attribute(const std::filesystem::path& path) {
  try {
    return std::string(trimmed(read_file(path, 1 << 22)));
  } catch (const InputError&) {
    return {};
  }
}

void replace_file(const std::filesystem::path& path, std::string_view content, Durability durability) {
  const auto draft = path.parent_path() / fmt::format(".{}.{}.part", path.filename().string(), gettid());
  const Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666));
  bool good = static_cast<bool>(file);
  while (good && !content.empty()) {
    const ssize_t count = write(file.get(), content.data(), content.size());
    good = count > 0 || errno == EINTR;
    if (count > 0) content.remove_prefix(static_cast<size_t>(count));
  }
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
