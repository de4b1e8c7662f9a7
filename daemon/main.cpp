#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/sinks/systemd_sink.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "daemon/config/command_line.hpp"
#include "daemon/daemon.hpp"

namespace {

bool stderr_is_the_journal() {
  struct stat stream{};
  const char* journal =
      std::getenv("JOURNAL_STREAM");  // NOLINT(concurrency-mt-unsafe): there is one thread yet.
  return journal != nullptr && fstat(STDERR_FILENO, &stream) == 0 &&
         fmt::format("{}:{}", stream.st_dev, stream.st_ino) == journal;
}

void set_up_logging() {
  spdlog::set_default_logger(stderr_is_the_journal() ? spdlog::systemd_logger_mt("vgacd")
                                                     : spdlog::stderr_logger_mt("vgacd"));
  spdlog::set_pattern("vgacd: %l: %v");
}

}  // namespace

int main(int argc, char** argv) {
  using namespace vgac;
  // A closed pipe or a file past its size limit is then an error that we can explain.
  for (const int ignored : {SIGPIPE, SIGXFSZ}) (void)std::signal(ignored, SIG_IGN);
  int status_on_error = 2;
  try {
    set_up_logging();
    const auto parsed = service::read_command_line(argc, argv);
    const auto* invocation = std::get_if<service::Invocation>(&parsed);
    if (invocation == nullptr) return std::get<int>(parsed);
    status_on_error = 1;
    return invocation->check_only ? 0 : service::run_daemon(invocation->options);
  } catch (const std::exception& failure) {
    spdlog::error("{}", failure.what());
    return status_on_error;
  }
}
