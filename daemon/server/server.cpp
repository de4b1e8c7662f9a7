#include "daemon/server/server.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <boost/asio/basic_socket_acceptor.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <csignal>
#include <list>
#include <utility>

#include "daemon/server/seating.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;
using Protocol = asio::generic::stream_protocol;

asio::ip::tcp::endpoint as_tcp(const Protocol::endpoint& generic) {
  asio::ip::tcp::endpoint endpoint;
  std::memcpy(endpoint.data(), generic.data(), std::min(generic.size(), endpoint.capacity()));
  return endpoint;
}

/// As many as the descriptors allow, so that a crowd that keeps reconnecting leaves a newcomer its place.
size_t most_strangers() {
  constexpr rlim_t kEnough = 1536;
  // For the seats of both ways in, the Unix socket's strangers, and the daemon's own files.
  constexpr rlim_t kReserved = 5 * Seating::kSeats;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::max(limit.rlim_cur, std::min(limit.rlim_max, kEnough + kReserved));
  setrlimit(RLIMIT_NOFILE, &limit);
  getrlimit(RLIMIT_NOFILE, &limit);
  return std::clamp<rlim_t>(limit.rlim_cur, Seating::kSeats + kReserved, kEnough + kReserved) - kReserved;
}

/// One way in. Each has seats of its own, so that a crowd on TCP cannot lock out vgactl.
class Listener {
 public:
  Listener(asio::io_context& context, const Protocol::endpoint& endpoint, const Session::Origin& origin)
      : acceptor_(context, endpoint),
        pause_(context),
        seating_(origin.local ? Seating::kSeats : most_strangers()),
        origin_(origin) {
    origin_.seating = &seating_;
    accept();
  }

  [[nodiscard]] Protocol::endpoint endpoint() const { return acceptor_.local_endpoint(); }
  void close_connections() { seating_.close_all(); }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, Protocol::socket socket) {
      // Out of descriptors, an accept fails at once, again and again.
      if (error) return accept_after(200ms);
      accept_after(0ms);
      admit(std::move(socket));
    });
  }

  void accept_after(Duration delay) {
    pause_.expires_after(delay);
    pause_.async_wait([this](error_code cancelled) {
      if (!cancelled) seating_.make_room_for_a_stranger() ? accept() : accept_after(20ms);
    });
  }

  void admit(Protocol::socket socket) {
    error_code ignored;
    std::string peer;
    if (!origin_.local) {
      socket.set_option(asio::ip::tcp::no_delay(true), ignored);
      peer = as_tcp(socket.remote_endpoint(ignored)).address().to_string();
    }
    // What the kernel holds for a slow viewer is stale by the time it arrives.
    socket.set_option(asio::socket_base::send_buffer_size(128 * 1024), ignored);
    seating_.add(Session::serve(std::move(socket), peer, origin_));
  }

  asio::basic_socket_acceptor<Protocol> acceptor_;
  asio::steady_timer pause_;
  Seating seating_;
  Session::Origin origin_;
};

}  // namespace

class Server::Loop {
 public:
  void await_signal() {
    signals.async_wait([this](error_code error, int number) {
      if (error) return;
      if (number != SIGTSTP) {
        on_signal.stop();
      } else if (on_signal.may_suspend()) {
        (void)std::raise(SIGSTOP);
      }
      await_signal();
    });
  }

  Handler handler;
  SignalActions on_signal;
  Session::Time idle_at = std::chrono::steady_clock::now();
  asio::io_context context;
  asio::signal_set signals{context, SIGINT, SIGTERM};
  std::list<Listener> listeners;
  BackSeat back_seat;
  std::filesystem::path socket_path;
  mode_t old_mask = 0;
};

Server::Server(Handler handler, SignalActions on_signal) : loop_(std::make_unique<Loop>()) {
  loop_->handler = std::move(handler);
  loop_->on_signal = std::move(on_signal);
  for (const int number : {SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGTSTP}) loop_->signals.add(number);
  // Under nohup the user has asked us to outlive the terminal.
  struct sigaction on_hang_up{};
  sigaction(SIGHUP, nullptr, &on_hang_up);
  if (on_hang_up.sa_handler != SIG_IGN) loop_->signals.add(SIGHUP);
  loop_->await_signal();
}

Server::~Server() {
  std::error_code ignored;
  if (!loop_->socket_path.empty()) std::filesystem::remove(loop_->socket_path, ignored);
}

void Server::listen_on(const std::filesystem::path& socket) try {
  const asio::local::stream_protocol::endpoint endpoint(socket.string());
  if (socket.has_parent_path()) make_folder(socket.parent_path());
  if (std::error_code ignored; std::filesystem::is_socket(socket, ignored)) {
    if (connect_to_socket(socket))
      throw Error(fmt::format("another daemon serves {}; stop it, or give this one its own --socket",
                              socket.string()));
    if (errno == ECONNREFUSED) std::filesystem::remove(socket, ignored);
  }
  // For the owner and the group from its first instant.
  const std::unique_ptr<mode_t, void (*)(const mode_t*)> restore(&(loop_->old_mask = umask(0117)),
                                                                 [](const mode_t* mask) { umask(*mask); });
  loop_->listeners.emplace_back(loop_->context, endpoint,
                                Session::Origin{true, loop_->handler, loop_->idle_at, loop_->back_seat});
  loop_->socket_path = socket;
} catch (const boost::system::system_error& failure) {
  throw Error(fmt::format("cannot listen on {}: {}; give another --socket", socket.string(),
                          failure.code().message()));
}

uint16_t Server::listen_on(const std::string& host, uint16_t port, const TlsSource& tls) try {
  const asio::ip::tcp::endpoint endpoint(
      host == "localhost" ? asio::ip::address_v4::loopback() : asio::ip::make_address(host), port);
  const Session::Origin origin{false, loop_->handler, loop_->idle_at, loop_->back_seat, tls};
  return as_tcp(loop_->listeners.emplace_back(loop_->context, endpoint, origin).endpoint()).port();
} catch (const boost::system::system_error& failure) {
  throw Error(
      fmt::format("cannot listen on {}:{}: {}; give one of this host's addresses in numbers, and a free port",
                  printable(host), port, failure.code().message()));
}

void Server::run() {
  const auto work = asio::make_work_guard(loop_->context);
  Session::Time last_empty_look = std::chrono::steady_clock::now();
  while (!loop_->context.stopped()) try {
      // Noted before the look, so that a stall just after it still counts against the requests that come
      // meanwhile.
      const Session::Time looked_at = std::chrono::steady_clock::now();
      if (loop_->context.poll() > 0) continue;
      // One look can find nothing although a request is on its way through, so it takes two in a row.
      loop_->idle_at = std::exchange(last_empty_look, looked_at);
      if (!loop_->back_seat.serve_one()) loop_->context.run_one_for(100ms);
    } catch (const std::exception& failure) {
      // It costs one client its answer. The others, and the buttons, must not go with it.
      spdlog::error("a connection has failed: {}", printable(failure.what(), 1000));
    }
}

void Server::close_connections() {
  for (Listener& listener : loop_->listeners) listener.close_connections();
  loop_->back_seat.clear();
}

void Server::stop() {
  // A moment's grace lets the answers that are under way go out.
  auto grace = std::make_shared<asio::steady_timer>(loop_->context, 20ms);
  grace->async_wait([this, grace](error_code) { loop_->context.stop(); });
}

}  // namespace vgac::service
