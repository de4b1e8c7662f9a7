#include "daemon/log.hpp"

#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <syslog.h>
#include <systemd/sd-journal.h>
#include <unistd.h>

#include "libvgac/base/file.hpp"

namespace vgac::service {
namespace {

constexpr size_t kMostWaitingLines = 20000;

bool stderr_is_the_journal() {
  struct stat stream{};
  const char* journal = std::getenv("JOURNAL_STREAM");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return journal != nullptr && fstat(STDERR_FILENO, &stream) == 0 &&
         fmt::format("{}:{}", stream.st_dev, stream.st_ino) == journal;
}

/// Not through stdio, whose lock a blocked thread would keep, so that the program could not exit.
void write_line(const std::string& line) { write_all(Descriptor(dup(STDERR_FILENO)), line + "\n"); }

class QueuedSink final : public spdlog::sinks::base_sink<std::mutex> {
 public:
  explicit QueuedSink(std::shared_ptr<WorkQueue> queue) : queue_(std::move(queue)) {}

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    std::string text(message.payload.begin(), message.payload.end());
    if (lost_ > 0) text += fmt::format(" (after {} messages that nobody was reading)", lost_);
    const auto write = [level = message.level, text, to_journal = to_journal_] {
      constexpr std::array kPriorities = {LOG_DEBUG, LOG_DEBUG, LOG_INFO, LOG_WARNING,
                                          LOG_ERR,   LOG_CRIT,  LOG_INFO};
      if (to_journal) {
        sd_journal_send("MESSAGE=%s", text.c_str(), "PRIORITY=%d", kPriorities.at(level),
                        "SYSLOG_IDENTIFIER=vgacd", nullptr);
      } else {
        write_line(fmt::format("vgacd: {}: {}", spdlog::level::to_string_view(level), text));
      }
    };
    lost_ = queue_->add(write, kMostWaitingLines) ? 0 : lost_ + 1;
  }
  void flush_() override {}

  std::shared_ptr<WorkQueue> queue_;
  bool to_journal_ = stderr_is_the_journal();
  long lost_ = 0;
};

}  // namespace

Log::Log() {
  spdlog::set_default_logger(std::make_shared<spdlog::logger>("vgacd", std::make_shared<QueuedSink>(queue_)));
}

Log::~Log() { spdlog::set_default_logger(std::make_shared<spdlog::logger>("closed")); }

void Log::print(const std::string& line) {
  queue_->add([line] { write_line(line); });
}

}  // namespace vgac::service
