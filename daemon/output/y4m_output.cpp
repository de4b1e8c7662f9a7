#include "daemon/output/y4m_output.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <cerrno>
#include <thread>

namespace vgac::service {
namespace {

constexpr std::string_view kFrameHeader = "FRAME\n";

Descriptor open_target(const std::string& path) {
  if (path == "-" && isatty(STDOUT_FILENO) == 1)
    throw InputError("standard output is a terminal; pipe it into a player, as in '| ffplay -'");
  Descriptor file(path == "-"
                      ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                      : open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NONBLOCK, 0666));
  const bool is_a_pipe_without_reader = !file && errno == ENXIO && std::filesystem::is_fifo(path);
  if (!file && !is_a_pipe_without_reader)
    throw Error(fmt::format("cannot write {}: {}", path, system_reason(errno)));
  return file;
}

void to_planes(const uint8_t* __restrict yuyv, size_t pairs, char* __restrict luma, char* __restrict u,
               char* __restrict v) {
  for (size_t i = 0; i < pairs; ++i) {
    luma[2 * i] = static_cast<char>(yuyv[4 * i]);
    u[i] = static_cast<char>(yuyv[4 * i + 1]);
    luma[2 * i + 1] = static_cast<char>(yuyv[4 * i + 2]);
    v[i] = static_cast<char>(yuyv[4 * i + 3]);
  }
}

}  // namespace

Y4mOutput::Y4mOutput(const std::string& path, const VideoFormat& format, int frames_per_second, bool may_skip)
    : name_(path == "-" ? "standard output" : path),
      file_(open_target(path)),
      scaler_(format),
      slots_(frames_per_second),
      may_skip_(may_skip),
      header_(fmt::format("YUV4MPEG2 W{} H{} F{}:1 Ip A1:1 C422 XCOLORRANGE=LIMITED\n", format.width,
                          format.height, frames_per_second)),
      record_(kFrameHeader) {
  record_.resize(kFrameHeader.size() + format.frame_bytes());
  file_ ? begin()
        : spdlog::info("{0} is a pipe, and waits for its reader; start one, such as 'ffplay {0}'", name_);
}

void Y4mOutput::begin() {
  original_flags_ = fcntl(file_.get(), F_GETFL);
  // So that a reader that has stopped cannot keep us from exiting.
  fcntl(file_.get(), F_SETFL, original_flags_ | O_NONBLOCK);
  fcntl(file_.get(), F_SETPIPE_SZ, 1 << 20);
  write(header_);
}

void Y4mOutput::await_reader() {
  for (; !(file_ = open_target(name_)); std::this_thread::sleep_for(50ms)) {
    if (hurried_) throw ReaderGone(fmt::format("{} never had a reader", name_));
  }
  begin();
}

Y4mOutput::~Y4mOutput() { fcntl(file_.get(), F_SETFL, original_flags_); }

void Y4mOutput::present(const Shot& shot) { frame_ = shot.frame; }

Instant Y4mOutput::advance(Instant now) {
  if (!file_) await_reader();
  if (may_skip_ && now - slots_.next() > 2s) slots_.skip_to(now);
  for (; frame_ && slots_.next() < now; slots_.take()) {
    if (scaler_.draw(*frame_)) {
      const size_t pairs = scaler_.yuyv().size() / 4;
      char* luma = record_.data() + kFrameHeader.size();
      to_planes(scaler_.yuyv().data(), pairs, luma, luma + 2 * pairs, luma + 3 * pairs);
    }
    write(record_);
  }
  return slots_.next() + 1ns;
}

void Y4mOutput::write(std::string_view bytes) {
  const auto size = static_cast<off_t>(bytes.size());
  while (!bytes.empty()) {
    const ssize_t count = ::write(file_.get(), bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<size_t>(count));
    } else if (errno == EAGAIN || errno == EINTR) {
      pollfd room{.fd = file_.get(), .events = POLLOUT};
      if (const bool last_chance = hurried_; poll(&room, 1, 500) == 0 && last_chance)
        throw ReaderGone(fmt::format("the reader of {} has stopped", name_));
    } else if (errno == EPIPE) {
      throw ReaderGone(fmt::format("the reader of {} has gone", name_));
    } else {
      const std::string reason = system_reason(errno);
      const bool trimmed = ftruncate(file_.get(), whole_bytes_) == 0;
      throw Error(fmt::format("cannot write {}: {}{}", name_, reason,
                              trimmed ? " (the frames so far are kept)" : ""));
    }
  }
  whole_bytes_ += size;
}

}  // namespace vgac::service
