#pragma once

#include <filesystem>
#include <map>
#include <vector>

namespace vgac::host {

inline const char* const kConfigFile = "/etc/vgac/vgacd.toml";
inline const char* const kStateFolder = "/var/lib/vgac";
inline const char* const kRegistryFile = "/var/lib/vgac/boards.json";
inline const char* const kFontFolder = "/etc/vgac/fonts";

/// The folders for the administrator's and this user's own fonts. The last is the one to put new fonts in.
std::vector<std::filesystem::path> font_folders();
/// The socket of a named board's service. With no name, that of a daemon that this user started by hand.
std::filesystem::path default_socket(const std::string& board);
/// The sockets of the daemons that seem to be running, by board name.
std::map<std::string, std::filesystem::path> daemon_sockets();

}  // namespace vgac::host
