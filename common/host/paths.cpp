#include "host/paths.hpp"

#include <unistd.h>

namespace vgac::host {
namespace {

namespace fs = std::filesystem;

const char* const kRunFolder = "/run/vgac";
const char* const kByHand = "manual";

}  // namespace

std::vector<fs::path> font_folders() {
  std::vector<fs::path> folders = {kFontFolder};
  // NOLINTBEGIN(concurrency-mt-unsafe): nothing here changes the environment.
  const char* data = std::getenv("XDG_DATA_HOME");
  const char* home = geteuid() == 0 ? nullptr : std::getenv("HOME");
  // NOLINTEND(concurrency-mt-unsafe)
  if (data != nullptr || home != nullptr)
    folders.push_back((data != nullptr ? fs::path(data) : fs::path(home) / ".local/share") / "vgac/fonts");
  return folders;
}

fs::path default_socket(const std::string& board) {
  if (!board.empty() || geteuid() == 0)
    return fs::path(kRunFolder) / (board.empty() ? kByHand : board) / "control.sock";
  return fs::path("/run/user") / std::to_string(geteuid()) / "vgac.sock";
}

std::map<std::string, fs::path> daemon_sockets() {
  std::map<std::string, fs::path> sockets;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(kRunFolder, error)) {
    const fs::path socket = entry.path() / "control.sock";
    // One that we may not look at is listed all the same, so that the user hears of the permission.
    if (fs::exists(socket, error) || error == std::errc::permission_denied)
      sockets[entry.path().filename()] = socket;
  }
  if (fs::exists(default_socket({}), error)) sockets[kByHand] = default_socket({});
  return sockets;
}

}  // namespace vgac::host
