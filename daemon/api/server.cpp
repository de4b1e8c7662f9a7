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
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <list>

#include "libvgac/base/clock.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"

namespace vgac::service {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;
using Protocol = asio::generic::stream_protocol;

constexpr size_t kLargestHeader = 8192;
constexpr size_t kLargestRemoteBody = 4096;
constexpr Duration kRequestTime = 10s;
constexpr Duration kWriteTime = 20s;

std::string head_of(const Response& response, std::optional<size_t> length, bool keep_alive) {
  std::string head =
      fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nConnection: {}\r\n", response.status,
                  std::string(http::obsolete_reason(static_cast<http::status>(response.status))),
                  response.content_type, keep_alive ? "keep-alive" : "close");
  if (length) head += fmt::format("Content-Length: {}\r\n", *length);
  for (const auto& [name, value] : response.headers)
    head += fmt::format("{}: {}\r\n", name, printable(value, 1000));
  return head +
         "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\n"
         "Cross-Origin-Resource-Policy: same-origin\r\n\r\n";
}

/// One client. Only the methods of Reply may be called from other threads.
class Session final : public Reply, public std::enable_shared_from_this<Session> {
 public:
  Session(Protocol::socket socket, bool local, const Server::Handler& handler)
      : socket_(std::move(socket)),
        executor_(socket_.get_executor()),
        deadline_(executor_),
        local_(local),
        handler_(handler) {}

  void read_request() {
    idle_ = true;
    parser_.emplace();
    parser_->header_limit(kLargestHeader);
    parser_->body_limit(local_ ? FirmwareImage::kLargestFile : kLargestRemoteBody);
    allow(kRequestTime);
    http::async_read(socket_, input_, *parser_,
                     [self = shared_from_this()](error_code error, size_t) { self->on_request(error); });
  }

  void close() {
    open_ = false;
    error_code ignored;
    socket_.close(ignored);
    deadline_.cancel();
    if (const auto action = std::exchange(on_hang_up_, nullptr)) action();
  }

  [[nodiscard]] bool is_idle() const { return idle_; }
  [[nodiscard]] bool is_open() const override { return open_; }
  void on_hang_up(std::function<void()> action) override {
    on_loop([this, action = std::move(action)] { open_ ? void(on_hang_up_ = action) : action(); });
  }
  void send(Response response) override {
    on_loop([this, response = std::move(response)] {
      finished_ = true;
      write(head_of(response, response.body->size(), keep_alive_), response.body);
    });
  }
  void start(Response head) override {
    on_loop([this, head = std::move(head)] {
      keep_alive_ = false;
      finished_ = head_only_;
      write(head_of(head, std::nullopt, false), head.body);
    });
  }
  void push(Bytes part) override {
    on_loop([this, part = std::move(part)] {
      next_part_ = part;
      if (!writing_) proceed();
    });
  }
  void finish() override {
    on_loop([this] {
      finished_ = true;
      if (!writing_) proceed();
    });
  }

 private:
  void on_loop(std::function<void()> work) {
    asio::post(executor_, [self = shared_from_this(), work = std::move(work)] { work(); });
  }

  void allow(Duration time) {
    deadline_.expires_after(time);
    deadline_.async_wait([self = shared_from_this()](error_code error) {
      if (!error) self->close();
    });
  }

  void on_request(error_code error) {
    deadline_.cancel();
    idle_ = finished_ = keep_alive_ = head_only_ = false;
    if (error == http::error::header_limit || error == http::error::body_limit) {
      send(error_response(
          error == http::error::body_limit ? 413 : 431, "TooLargeError",
          fmt::format("the request is too large; keep its header under {} bytes, and send no body",
                      kLargestHeader)));
    } else if (error && error != http::error::end_of_stream &&
               error.category() == error_code(http::error::bad_method).category()) {
      send(error_response(400, "BadRequestError", "the request is not valid HTTP: " + error.message()));
    } else if (error || !parser_) {
      close();
    } else {
      dispatch(parser_->release());
    }
  }

  void dispatch(http::request<http::string_body> message) {
    keep_alive_ = message.keep_alive();
    head_only_ = message.method() == http::verb::head;
    Request request{
        .method = std::string(message.method_string()), .body = std::move(message.body()), .local = local_};
    for (const auto& field : message) {
      // Joined, a repeated Host or Origin matches nothing that is allowed.
      std::string& value = request.headers[lower_case(std::string(field.name_string()))];
      value += (value.empty() ? "" : ", ") + std::string(field.value());
    }
    watch_for_hang_up();
    try {
      request.set_target(std::string(message.target()));
      handler_(request, shared_from_this());
    } catch (const InputError& failure) {
      send(error_response(400, "ValidatorError", failure.what()));
    } catch (const std::exception& failure) {
      send(error_response(500, "InternalError", failure.what()));
    }
  }

  /// Reads on while the response is awaited, since only a read shows that the client has gone.
  void watch_for_hang_up() {
    watching_ = true;
    socket_.async_read_some(input_.prepare(512), [self = shared_from_this()](error_code error, size_t count) {
      self->on_watch(error, count);
    });
  }

  void on_watch(error_code error, size_t count) {
    watching_ = false;
    input_.commit(count);
    if (std::exchange(wants_next_request_, false) && open_) {
      read_request();
    } else if (!error && input_.size() < kLargestHeader) {
      watch_for_hang_up();
    } else if (error == asio::error::eof && !on_hang_up_) {
      // Some clients close their side and still wait for the answer. If this one has gone, a write will tell.
      keep_alive_ = false;
    } else {
      close();
    }
  }

  void write(std::string head, Bytes body) {
    if (!open_) return;
    writing_ = true;
    head_ = std::move(head);
    body_ = head_only_ ? shared({}) : std::move(body);
    allow(kWriteTime);
    asio::async_write(socket_, std::array<asio::const_buffer, 2>{asio::buffer(head_), asio::buffer(*body_)},
                      [self = shared_from_this()](error_code error, size_t) {
                        self->deadline_.cancel();
                        self->writing_ = false;
                        self->body_.reset();
                        error ? self->close() : self->proceed();
                      });
  }

  void proceed() {
    if (next_part_) {
      write({}, std::exchange(next_part_, nullptr));
      return;
    }
    if (!finished_) return;
    on_hang_up_ = nullptr;
    error_code ignored;
    if (!keep_alive_) {
      socket_.shutdown(Protocol::socket::shutdown_send, ignored);
      close();
    } else if (watching_) {
      wants_next_request_ = true;
      socket_.cancel(ignored);
    } else {
      read_request();
    }
  }

  Protocol::socket socket_;
  const asio::any_io_executor executor_;
  asio::steady_timer deadline_;
  bool local_;
  const Server::Handler& handler_;
  boost::beast::flat_buffer input_;
  std::optional<http::request_parser<http::string_body>> parser_;
  std::atomic<bool> open_ = true;
  std::function<void()> on_hang_up_;
  std::string head_;
  Bytes body_;
  Bytes next_part_;
  bool idle_ = true;
  bool keep_alive_ = false;
  bool head_only_ = false;
  bool writing_ = false;
  bool finished_ = false;
  bool watching_ = false;
  bool wants_next_request_ = false;
};

class Listener {
 public:
  Listener(asio::io_context& context, const Protocol::endpoint& endpoint, bool local,
           const Server::Handler& handler)
      : acceptor_(context, endpoint), pause_(context), local_(local), handler_(handler) {
    accept();
  }

  [[nodiscard]] Protocol::endpoint endpoint() const { return acceptor_.local_endpoint(); }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, Protocol::socket socket) {
      if (!error) admit(std::move(socket));
      // Out of descriptors, an accept fails at once, again and again.
      pause_.expires_after(error ? 200ms : 0ms);
      pause_.async_wait([this](error_code cancelled) {
        if (!cancelled) accept();
      });
    });
  }

  void admit(Protocol::socket socket) {
    sessions_.remove_if(
        [](const std::weak_ptr<Session>& weak) { return weak.expired() || !weak.lock()->is_open(); });
    if (sessions_.size() >= Server::kMostClients) {
      // Connections that say nothing must not keep anybody from the power button.
      const auto idle =
          std::ranges::find_if(sessions_, [](const auto& weak) { return weak.lock()->is_idle(); });
      if (idle == sessions_.end()) return;
      idle->lock()->close();
    }
    error_code ignored;
    if (!local_) socket.set_option(asio::ip::tcp::no_delay(true), ignored);
    // What the kernel holds for a slow viewer is stale by the time it arrives.
    socket.set_option(asio::socket_base::send_buffer_size(128 * 1024), ignored);
    const auto session = std::make_shared<Session>(std::move(socket), local_, handler_);
    sessions_.push_back(session);
    session->read_request();
  }

  asio::basic_socket_acceptor<Protocol> acceptor_;
  asio::steady_timer pause_;
  bool local_;
  const Server::Handler& handler_;
  std::list<std::weak_ptr<Session>> sessions_;
};

}  // namespace

class Server::Loop {
 public:
  Handler handler;
  asio::io_context context;
  asio::signal_set signals{context, SIGINT, SIGTERM};
  std::list<Listener> listeners;
  std::filesystem::path socket_path;
  mode_t old_mask = 0;
};

Server::Server(Handler handler, std::function<void()> on_signal) : loop_(std::make_unique<Loop>()) {
  loop_->handler = std::move(handler);
  loop_->signals.async_wait([on_signal = std::move(on_signal)](error_code error, int) {
    if (!error) on_signal();
  });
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
  loop_->listeners.emplace_back(loop_->context, endpoint, true, loop_->handler);
  loop_->socket_path = socket;
} catch (const boost::system::system_error& failure) {
  throw Error(fmt::format("cannot listen on {}: {}; give another --socket", socket.string(),
                          failure.code().message()));
}

uint16_t Server::listen_on(const std::string& host, uint16_t port) try {
  asio::ip::tcp::endpoint endpoint(
      host == "localhost" ? asio::ip::address_v4::loopback() : asio::ip::make_address(host), port);
  const auto bound =
      loop_->listeners.emplace_back(loop_->context, endpoint, false, loop_->handler).endpoint();
  std::memcpy(endpoint.data(), bound.data(), bound.size());
  return endpoint.port();
} catch (const boost::system::system_error& failure) {
  throw Error(fmt::format("cannot listen on {}:{}: {}; give one of this host's addresses and a free port",
                          printable(host), port, failure.code().message()));
}

void Server::run() {
  const auto work = asio::make_work_guard(loop_->context);
  loop_->context.run();
}

void Server::stop() {
  // A moment's grace lets the answers that are under way go out.
  auto grace = std::make_shared<asio::steady_timer>(loop_->context, 20ms);
  grace->async_wait([this, grace](error_code) { loop_->context.stop(); });
}

}  // namespace vgac::service
