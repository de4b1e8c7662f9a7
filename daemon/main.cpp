#include <spdlog/spdlog.h>

#include <csignal>

#include "daemon/config/command_line.hpp"
#include "daemon/daemon.hpp"

int main(int argc, char** argv) {
  using namespace vgac;
  // A closed pipe or a file past its size limit is then an error that we can explain.
  for (const int ignored : {SIGPIPE, SIGXFSZ}) (void)std::signal(ignored, SIG_IGN);
  int status_on_error = 2;
  std::optional<service::Log> log;
  try {
    log.emplace();
    const auto parsed = service::read_command_line(argc, argv);
    const auto* invocation = std::get_if<service::Invocation>(&parsed);
    if (invocation == nullptr) return std::get<int>(parsed);
    status_on_error = 1;
    if (invocation->check_only) return 0;
    if (!invocation->release_keys_only) return service::run_daemon(invocation->options, *log);
    service::release_keys(invocation->options);
    return 0;
  } catch (const std::exception& failure) {
    spdlog::error("{}", failure.what());
    return status_on_error;
  }
}
