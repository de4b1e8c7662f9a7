// The loop that joins the terminal, the daemon's WebSocket and the signals.
#include <fmt/chrono.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>

#include "cli/commands.hpp"
#include "cli/console/socket.hpp"
#include "cli/console/terminal.hpp"
#include "cli/console/view.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::cli {
namespace {

constexpr Duration kTimeToReconnect = 1s;
/// On leaving, the answers to the last keys and the terminal's own are awaited for this long.
constexpr Duration kTimeToLeave = 3s;

/// Turns signals into something to read, for as long as it lives. Threads must be started after it.
class Signals {
 public:
  Signals() {
    sigemptyset(&caught_);
    for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH})
      sigaddset(&caught_, number);
    pthread_sigmask(SIG_BLOCK, &caught_, nullptr);
    descriptor_ = Descriptor(signalfd(-1, &caught_, SFD_CLOEXEC | SFD_NONBLOCK));
  }
  Signals(const Signals&) = delete;
  ~Signals() { pthread_sigmask(SIG_UNBLOCK, &caught_, nullptr); }

  [[nodiscard]] int descriptor() const { return descriptor_.get(); }
  /// 0 if there is none.
  int take() {
    signalfd_siginfo signal{};
    return read(descriptor_.get(), &signal, sizeof signal) > 0 ? static_cast<int>(signal.ssi_signo) : 0;
  }

 private:
  sigset_t caught_{};
  Descriptor descriptor_;
};

/// It moves every other second, which keeps a still screen cheap.
std::string time_of_day() { return fmt::format("{:%T}", fmt::localtime(std::time(nullptr) / 2 * 2)); }

std::string terminal_name() {
  const char* name = secure_getenv("TERM");
  return name != nullptr ? name : "";
}

class Console {
 public:
  Console(Client client, bool only_watches, const std::string& layout)
      : client_(std::move(client)),
        link_(
            clock_, [this](std::string message) { socket_ ? socket_->send(std::move(message)) : void(); },
            only_watches, layout),
        menu_(clock_, link_, viewport_, [this](const std::string& method, const std::string& target) {
          return std::async(std::launch::async,
                            [=, own = client_]() mutable { return own.call(method, target); });
        }) {}

  /// Returns the signal that has ended it, or 0.
  int run() {
    while (!menu_.wants_to_leave() && fatal_signal_ == 0) step();
    const Instant deadline = clock_.now() + kTimeToLeave;
    const auto awaits_keys = [&] { return link_.has_keys_on_the_way() && !link_.paste(); };
    while (fatal_signal_ == 0 && clock_.now() < deadline && (awaits_keys() || terminal_->owes_an_answer()))
      step();
    terminal_.reset();
    link_.note_leaving();
    if (!link_.halt().empty()) fmt::print(stderr, "vgactl: warning: {}\n", link_.halt());
    return fatal_signal_;
  }

 private:
  void step() {
    if (!socket_ && clock_.now() >= reconnect_at_) socket_.emplace(client_.address());
    std::array<pollfd, 3> sources = {{{terminal_ ? STDIN_FILENO : -1, POLLIN},
                                      {signals_.descriptor(), POLLIN},
                                      {socket_ ? socket_->descriptor() : -1, POLLIN}}};
    poll(sources.data(), sources.size(), decoder_.is_waiting() ? 10 : 100);
    serve_signal(signals_.take());
    if (socket_) serve_socket();
    // Until the daemon has answered, a failure is a plain error on an untouched terminal.
    if (!terminal_ && !link_.is_in_touch()) return;
    if (!terminal_) terminal_.emplace(clock_);
    serve_keys(sources[0].revents != 0);
    menu_.poll();
    terminal_->show(compose_view(link_, menu_, viewport_, Terminal::size(), time_of_day()));
  }

  void serve_signal(int number) {
    if (number != SIGWINCH && number != SIGTSTP) {
      fatal_signal_ = number;
    } else if (terminal_) {
      number == SIGWINCH ? terminal_->follow_size() : terminal_->suspend();
    }
  }

  void serve_socket() {
    Socket::News news = socket_->take_news();
    try {
      for (const std::string& message : news.messages) link_.take_message(message);
    } catch (const nlohmann::json::exception&) {
      news.end = "what answers is not vgacd; check the address";
    } catch (const Error& failure) {
      news.end = failure.what();
    }
    if (link_.has_fallen_silent()) news.end = "the daemon has fallen silent";
    if (!news.end) return;
    if (!terminal_) throw Error(*news.end);
    socket_.reset();
    link_.note_closed(*news.end);
    reconnect_at_ = clock_.now() + kTimeToReconnect;
  }

  void serve_keys(bool has_bytes) {
    std::array<char, 4096> bytes{};
    const ssize_t count = has_bytes ? read(STDIN_FILENO, bytes.data(), bytes.size()) : 0;
    if (has_bytes && count <= 0) fatal_signal_ = SIGHUP;
    for (const Input& input :
         decoder_.take({bytes.data(), static_cast<size_t>(std::max<ssize_t>(count, 0))}, clock_.now()))
      input.kind == Input::Kind::kTerminalReady ? terminal_->note_ready() : menu_.take(input);
  }

  Signals signals_;
  SystemClock clock_;
  Client client_;
  std::optional<Socket> socket_;
  Instant reconnect_at_;
  Link link_;
  Viewport viewport_;
  Menu menu_;
  KeyDecoder decoder_{terminal_name()};
  std::optional<Terminal> terminal_;
  int fatal_signal_ = 0;
};

}  // namespace

void open_console(const Context& context, bool only_watches, const std::string& layout) {
  if (isatty(STDIN_FILENO) == 0 || isatty(STDOUT_FILENO) == 0)
    throw UsageError(
        "the console needs a terminal; over ssh give -t, and in a script use 'vgactl run' or 'text'");
  const int signal =
      Console(only_watches ? Client::require(context) : client_for_input(context), only_watches, layout)
          .run();
  if (signal == 0) return;
  (void)std::signal(signal, SIG_DFL);
  (void)std::raise(signal);
}

}  // namespace vgac::cli
