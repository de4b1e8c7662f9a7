#include "daemon/config/start_check.hpp"

#include <fmt/core.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <boost/asio/ip/address.hpp>

#include "daemon/config/credentials.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "net/host_names.hpp"
#include "sim/qemu_pc.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;

enum class Made : uint8_t { kFile, kFileWithItsFolders, kFolder };

void check_writable(const fs::path& path, Made made) {
  std::error_code error;
  const bool is_there = fs::exists(path, error);
  fs::path nearest = fs::absolute(path, error);
  if (!is_there) nearest = nearest.parent_path();
  while (made != Made::kFile && !fs::exists(nearest, error) && nearest.has_relative_path())
    nearest = nearest.parent_path();
  const bool must_be_folder = made == Made::kFolder || !is_there;
  const int cause = access(nearest.c_str(), W_OK) != 0                   ? errno
                    : fs::is_directory(nearest, error) == must_be_folder ? 0
                    : must_be_folder                                     ? ENOTDIR
                                                                         : EISDIR;
  if (cause != 0) throw Error(fmt::format("cannot write {}: {}", path.string(), system_reason(cause)));
}

bool is_an_address_of_ours(const std::string& host) {
  boost::system::error_code error;
  const auto address = boost::asio::ip::make_address(host, error);
  if (error || address.is_loopback() || address.is_unspecified()) return !error || host == "localhost";
  return std::ranges::count(net::own_addresses(), address.to_string()) > 0;
}

void check_source(const SimOptions& sim) {
  const std::optional<std::string> qemu = sim::qemu_socket_in(sim.source.value_or(""));
  // QEMU serves one client at a time, so it is not asked.
  if (std::error_code error; qemu && !fs::is_socket(*qemu, error))
    throw Error(
        fmt::format("there is no socket {0}; start QEMU with -qmp unix:{0},server=on,wait=off", *qemu));
  if (sim.source && !qemu) sim::open_source(*sim.source, sim.timing);
}

void check_output(const std::string& output, bool is_service) {
  if (std::error_code error;
      output.ends_with('/') || (output != "camera" && fs::is_directory(output, error))) {
    check_writable(output, Made::kFolder);
  } else if (lower_case(output).ends_with(".y4m")) {
    check_writable(output, Made::kFile);
  } else if (output.starts_with("/dev/") && !is_service && access(output.c_str(), R_OK | W_OK) != 0) {
    // A service waits for its camera.
    throw Error(fmt::format("cannot open {}: {}", output, system_reason(errno)));
  }
}

}  // namespace

void check_that_it_can_start(const Options& options) {
  const Credentials credentials(options);
  check_source(options.sim);
  if (options.listen && !is_an_address_of_ours(options.listen->host))
    throw Error(
        fmt::format("cannot listen on {}; give one of this host's addresses in numbers, or 0.0.0.0 for all",
                    printable(options.listen->host)));
  if (options.socket.native().size() >= sizeof(sockaddr_un::sun_path))
    throw Error("the socket's path is too long; give a shorter --socket");
  if (!options.socket.empty()) check_writable(options.socket, Made::kFileWithItsFolders);
  if (!options.trace.empty()) check_writable(options.trace, Made::kFile);
  if (!options.driver.state_dir.empty()) check_writable(options.driver.state_dir, Made::kFolder);
  for (const std::string& output : options.outputs) check_output(output, options.is_service());
}

}  // namespace vgac::service
