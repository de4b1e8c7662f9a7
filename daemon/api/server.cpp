#include "daemon/api/server.hpp"

#include <fmt/core.h>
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

#include "daemon/api/session.hpp"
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

class Listener {
 public:
  Listener(asio::io_context& context, const Protocol::endpoint& endpoint, const Session::Origin& origin)
      : acceptor_(context, endpoint), pause_(context), origin_(origin) {
    accept();
  }

  [[nodiscard]] Protocol::endpoint endpoint() const { return acceptor_.local_endpoint(); }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, Protocol::socket socket) {
      if (!error) {
        admit(std::move(socket));
        accept();
        return;
      }
      // Out of descriptors, an accept fails at once, again and again.
      pause_.expires_after(200ms);
      pause_.async_wait([this](error_code cancelled) {
        if (!cancelled) accept();
      });
    });
  }

  void admit(Protocol::socket socket) {
    std::erase_if(sessions_, [](const std::shared_ptr<Session>& session) { return !session->is_open(); });
    // A newcomer is never turned away, since it may be the administrator. So no crowd keeps anybody from the
    // buttons.
    if (sessions_.size() >= Server::kMostClients) std::ranges::min(sessions_, {}, &Session::worth)->close();
    error_code ignored;
    std::string peer;
    if (!origin_.local) {
      socket.set_option(asio::ip::tcp::no_delay(true), ignored);
      peer = as_tcp(socket.remote_endpoint(ignored)).address().to_string();
    }
    // What the kernel holds for a slow viewer is stale by the time it arrives.
    socket.set_option(asio::socket_base::send_buffer_size(128 * 1024), ignored);
    sessions_.push_back(Session::serve(std::move(socket), peer, origin_));
  }

  asio::basic_socket_acceptor<Protocol> acceptor_;
  asio::steady_timer pause_;
  Session::Origin origin_;
  std::vector<std::shared_ptr<Session>> sessions_;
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
                                Session::Origin{true, loop_->handler, loop_->idle_at});
  loop_->socket_path = socket;
} catch (const boost::system::system_error& failure) {
  throw Error(fmt::format("cannot listen on {}: {}; give another --socket", socket.string(),
                          failure.code().message()));
}

uint16_t Server::listen_on(const std::string& host, uint16_t port, const net::Tls& tls) try {
  const asio::ip::tcp::endpoint endpoint(
      host == "localhost" ? asio::ip::address_v4::loopback() : asio::ip::make_address(host), port);
  const Session::Origin origin{false, loop_->handler, loop_->idle_at, tls};
  return as_tcp(loop_->listeners.emplace_back(loop_->context, endpoint, origin).endpoint()).port();
} catch (const boost::system::system_error& failure) {
  throw Error(
      fmt::format("cannot listen on {}:{}: {}; give one of this host's addresses in numbers, and a free port",
                  printable(host), port, failure.code().message()));
}

void Server::run() {
  const auto work = asio::make_work_guard(loop_->context);
  while (!loop_->context.stopped()) {
    // Noted before the look, so that a stall just after it still counts against the requests that come
    // meanwhile.
    const Session::Time looked_at = std::chrono::steady_clock::now();
    if (loop_->context.poll() > 0) continue;
    loop_->idle_at = looked_at;
    loop_->context.run_one_for(100ms);
  }
}

void Server::stop() {
  // A moment's grace lets the answers that are under way go out.
  auto grace = std::make_shared<asio::steady_timer>(loop_->context, 20ms);
  grace->async_wait([this, grace](error_code) { loop_->context.stop(); });
}

}  // namespace vgac::service
