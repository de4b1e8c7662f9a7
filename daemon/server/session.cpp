#include "daemon/server/session.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/rfc6455.hpp>
#include <sstream>

#include "daemon/server/seating.hpp"
#include "daemon/server/websocket.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"

namespace vgac::service {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;
using Protocol = asio::generic::stream_protocol;

constexpr size_t kLargestHeader = 8192;
constexpr Duration kRequestTime = 10s;
constexpr Duration kWriteTime = 20s;
constexpr Duration kLongestPauseInUpload = 60s;
constexpr size_t kLargestPiece = 256 << 10;

bool is_an_upload(const http::request<http::string_body>& message) {
  const std::string target(message.target());
  return message.method() == http::verb::post && target.substr(0, target.find('?')) == kUploadPath;
}

std::string head_of(const Response& response, std::optional<size_t> length, bool keep_alive,
                    const std::string& embedder) {
  http::response_header<> head;
  head.result(response.status);
  head.set(http::field::content_type, response.content_type);
  head.set(http::field::connection, keep_alive ? "keep-alive" : "close");
  if (length && head.result() != http::status::no_content)
    head.set(http::field::content_length, std::to_string(*length));
  for (const auto& [name, value] : response.headers) head.insert(name, printable(value, 1000));
  // Otherwise nginx holds back the end of each part until the next one comes.
  if (!length) head.set("X-Accel-Buffering", "no");
  if (!embedder.empty()) head.set(http::field::access_control_allow_origin, embedder);
  head.set(http::field::cache_control, "no-store");
  head.set(http::field::x_frame_options, "DENY");
  head.set("X-Content-Type-Options", "nosniff");
  head.set("Cross-Origin-Resource-Policy", embedder.empty() ? "same-origin" : "cross-origin");
  return (std::ostringstream() << head).str();
}

class HttpSession final : public Session, public std::enable_shared_from_this<HttpSession> {
 public:
  HttpSession(Protocol::socket socket, std::string peer, const Origin& origin)
      : transport_(std::move(socket), origin.tls()),
        executor_(transport_.get_executor()),
        deadline_(executor_),
        peer_(std::move(peer)),
        origin_(origin),
        descriptor_(transport_.socket().native_handle()) {}

  void greet() {
    allow(kRequestTime);
    transport_.greet_client(
        [self = shared_from_this()](error_code error) { error ? self->close() : self->read_request(); });
  }

  void read_request() {
    idle_ = true;
    parser_.emplace();
    parser_->header_limit(kLargestHeader);
    // The limit depends on what the header asks for.
    parser_->body_limit(UINT64_MAX);
    allow(kRequestTime);
    http::async_read_header(
        transport_, input_, *parser_,
        [self = shared_from_this()](error_code error, size_t) { self->on_header(error); });
  }

  void read_body(std::function<void(std::string_view)> on_piece) override {
    on_loop([this, on_piece = std::move(on_piece)] {
      if (!open_) return;
      allow(kLongestPauseInUpload);
      if (!std::exchange(awaits_go_ahead_, false)) return read_piece(on_piece);
      head_ = "HTTP/1.1 100 Continue\r\n\r\n";
      asio::async_write(transport_, asio::buffer(head_),
                        [self = shared_from_this(), on_piece](error_code error, size_t) {
                          error ? self->close() : self->read_piece(on_piece);
                        });
    });
  }

  void close() override {
    {
      const std::scoped_lock lock(closing_);
      open_ = false;
      error_code ignored;
      transport_.socket().close(ignored);
    }
    deadline_.cancel();
    belongings_.clear();
    when_taken_ = nullptr;
    if (const auto action = std::exchange(on_hang_up_, nullptr)) action();
  }

  [[nodiscard]] Time arrived_at() const override { return arrived_at_; }
  [[nodiscard]] Time active_at() const override { return active_at_; }
  [[nodiscard]] bool is_busy() const override { return !idle_; }
  [[nodiscard]] bool client_took_leave() const override { return took_leave_; }
  [[nodiscard]] bool client_has_left() const override {
    const std::scoped_lock lock(closing_);
    pollfd events{.fd = descriptor_, .events = POLLRDHUP};
    return !open_ || poll(&events, 1, 0) > 0;
  }
  bool take_seat(Standing standing) override {
    if (!sit_together(standing, standing_) && !origin_.seating->make_room_for(standing)) return false;
    standing_ = standing;
    return true;
  }
  void keep(std::shared_ptr<const void> belonging) override { belongings_.push_back(std::move(belonging)); }
  void reword_errors(std::function<Response(Response)> reword) override { reword_ = std::move(reword); }
  [[nodiscard]] Standing standing() const override { return standing_; }
  void after(Duration delay, std::function<void()> action) override {
    on_loop([this, delay, action = std::move(action)] {
      if (!open_) return;
      deadline_.expires_after(delay);
      deadline_.async_wait([self = shared_from_this(), action](error_code error) {
        if (!error && self->open_) answering(*self, action);
      });
    });
  }
  void in_turn(std::function<void()> action) override {
    if (standing_ >= Standing::kHasToken) return action();
    origin_.back_seat.add([self = shared_from_this(), action = std::move(action)] {
      if (self->open_) answering(*self, action);
    });
  }
  [[nodiscard]] bool is_open() const override { return open_; }
  void on_hang_up(std::function<void()> action) override {
    on_loop([this, action = std::move(action)] {
      // A viewer may have left while its request was in the back seat.
      if (has_input_ended_ && standing_ < Standing::kHasToken) close();
      open_ ? void(on_hang_up_ = action) : action();
    });
  }
  void send(Response response) override {
    on_loop([this, response = std::move(response)]() mutable {
      if (!websocket_.expired()) return close();
      if (reword_ && response.status >= 400) response = reword_(response);
      finished_ = true;
      write(head_of(response, response.body->size(), keep_alive_, embedder_), response.body);
    });
  }
  void start(Response head) override {
    on_loop([this, head = std::move(head)] {
      keep_alive_ = false;
      finished_ = head_only_;
      write(head_of(head, std::nullopt, false, embedder_), head.body);
    });
  }
  void push(Bytes part) override {
    on_loop([this, part = std::move(part)] {
      next_part_ = part;
      if (!writing_) proceed();
    });
  }
  void append(std::string part) override {
    on_loop([this, part = std::move(part)] {
      if (const auto websocket = websocket_.lock()) return websocket->send(part);
      constexpr size_t kFarBehind = 1 << 20;
      backlog_ += part;
      if (backlog_.size() > kFarBehind) close();
      if (!writing_) proceed();
    });
  }
  void when_taken(std::function<void()> action) override {
    on_loop([this, action = std::move(action)] {
      if (!open_) return;
      when_taken_ = action;
      if (!writing_) proceed();
    });
  }
  void finish() override {
    on_loop([this] {
      finished_ = true;
      if (!writing_) proceed();
    });
  }

  void start_websocket(std::function<void(const std::string&)> on_message) override {
    if (!upgrade_)
      throw InputError(
          "this is a WebSocket; connect with a WebSocket client, and have a proxy pass on the Upgrade "
          "header");
    const auto on_end = [self = shared_from_this()](bool took_leave) {
      self->took_leave_ = took_leave;
      self->close();
    };
    websocket_ = WebSocket::accept(
        transport_, *upgrade_,
        {std::move(on_message), on_end, std::bind_front(&Reply::in_turn, shared_from_this())});
    upgrade_.reset();
  }
  void share_with(const std::string& origin) override { embedder_ = origin; }

 private:
  void on_loop(std::function<void()> work) {
    asio::post(executor_, [self = shared_from_this(), work = std::move(work)] { work(); });
  }

  void allow(Duration time) {
    active_at_ = std::chrono::steady_clock::now();
    deadline_.expires_after(time);
    deadline_.async_wait([self = shared_from_this()](error_code error) {
      if (!error) self->close();
    });
  }

  void on_header(error_code error) {
    if (error || !parser_ || parser_->is_done() || is_an_upload(parser_->get())) return on_request(error);
    const uint64_t limit = origin_.local ? FirmwareImage::kLargestFile : Server::kLargestRemoteBody;
    if (parser_->content_length().value_or(0) > limit) return on_request(http::error::body_limit);
    parser_->body_limit(limit);
    http::async_read(transport_, input_, *parser_,
                     [self = shared_from_this()](error_code failure, size_t) { self->on_request(failure); });
  }

  void read_piece(const std::function<void(std::string_view)>& on_piece) {
    piece_.resize(std::min<uint64_t>(kLargestPiece, unread_body_));
    const auto on_read = [self = shared_from_this(), on_piece](error_code error, size_t count) {
      if (error || !self->open_) return self->close();
      self->deadline_.cancel();
      self->unread_body_ -= count;
      on_piece({self->piece_.data(), count});
    };
    if (input_.size() == 0) return transport_.async_read_some(asio::buffer(piece_), on_read);
    const size_t count = asio::buffer_copy(asio::buffer(piece_), input_.data());
    input_.consume(count);
    on_read({}, count);
  }

  /// A socket that is closed with unread input is reset, and most clients then never read why they were
  /// refused. So the rest of an upload is taken and thrown away, until the time for the answer is over.
  void discard_input() {
    piece_.resize(kLargestHeader);
    transport_.socket().async_read_some(asio::buffer(piece_),
                                        [self = shared_from_this()](error_code error, size_t) {
                                          error ? self->close() : self->discard_input();
                                        });
  }

  void on_output_ended() {
    if (unread_body_ == 0) return close();
    error_code ignored;
    transport_.socket().shutdown(Protocol::socket::shutdown_send, ignored);
    discard_input();
  }

  void on_request(error_code error) {
    deadline_.cancel();
    idle_ = finished_ = keep_alive_ = head_only_ = false;
    reword_ = nullptr;
    if (error == http::error::header_limit || error == http::error::body_limit) {
      send(error_response(
          error == http::error::body_limit ? 413 : 431, "TooLargeError",
          fmt::format("the request is too large; keep its header under {} bytes, and its body under {}",
                      kLargestHeader, Server::kLargestRemoteBody)));
    } else if (error && error != http::error::end_of_stream &&
               error.category() == error_code(http::error::bad_method).category()) {
      send(error_response(400, "BadRequestError", "the request is not valid HTTP: " + error.message()));
    } else if (error || !parser_) {
      close();
    } else if (transport_.client_lacks_tls()) {
      // Its body may be an upload, which has to be thrown away for the answer to be read.
      unread_body_ = UINT64_MAX;
      send(error_response(
          400, "PlainHttpError",
          "this port serves TLS, so that no token travels in clear; use https://, or behind a proxy "
          "of your own set plain-http and no tls-cert"));
    } else {
      const auto length = parser_->content_length();
      dispatch(parser_->release(), length ? std::optional(*length) : std::nullopt);
    }
  }

  void dispatch(http::request<http::string_body> message, std::optional<uint64_t> length) {
    keep_alive_ = message.keep_alive();
    head_only_ = message.method() == http::verb::head;
    Request request{.method = std::string(message.method_string()),
                    .body = std::move(message.body()),
                    .local = origin_.local,
                    .peer = peer_,
                    .unread_for = std::chrono::steady_clock::now() - origin_.idle_at};
    for (const auto& field : message) {
      // Joined, a repeated Host or Origin matches nothing that is allowed.
      std::string& value = request.headers[lower_case(std::string(field.name_string()))];
      value += (value.empty() ? "" : ", ") + std::string(field.value());
    }
    const std::string target(message.target());
    embedder_.clear();
    if (is_an_upload(message)) {
      keep_alive_ = false;
      request.unread_body = length;
      unread_body_ = length.value_or(UINT64_MAX);
      awaits_go_ahead_ = lower_case(request.header("expect").value_or("")) == "100-continue";
    } else if (boost::beast::websocket::is_upgrade(message)) {
      // What follows is the WebSocket's to read.
      keep_alive_ = false;
      upgrade_ = std::move(message);
    } else {
      watch_for_hang_up();
    }
    answering(*this, [&] {
      request.set_target(target);
      origin_.handler(std::move(request), shared_from_this());
    });
  }

  /// Reads on while the response is awaited, since only a read shows that the client has gone.
  void watch_for_hang_up() {
    watching_ = true;
    transport_.async_read_some(
        input_.prepare(512),
        [self = shared_from_this()](error_code error, size_t count) { self->on_watch(error, count); });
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
      has_input_ended_ = true;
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
    asio::async_write(transport_,
                      std::array<asio::const_buffer, 2>{asio::buffer(head_), asio::buffer(*body_)},
                      [self = shared_from_this()](error_code error, size_t) {
                        self->deadline_.cancel();
                        self->writing_ = false;
                        self->body_.reset();
                        error ? self->close() : self->proceed();
                      });
  }

  void proceed() {
    if (!backlog_.empty()) next_part_ = shared(std::exchange(backlog_, {}));
    if (next_part_) {
      write({}, std::exchange(next_part_, nullptr));
      return;
    }
    if (const auto action = std::exchange(when_taken_, nullptr); action && !finished_) action();
    if (!finished_) return;
    on_hang_up_ = nullptr;
    belongings_.clear();
    error_code ignored;
    if (!keep_alive_) {
      allow(kWriteTime);
      writing_ = true;
      transport_.end_output([self = shared_from_this()](error_code) { self->on_output_ended(); });
    } else if (watching_) {
      wants_next_request_ = true;
      transport_.socket().cancel(ignored);
    } else {
      read_request();
    }
  }

  net::Transport transport_;
  const asio::any_io_executor executor_;
  asio::steady_timer deadline_;
  std::string peer_;
  const Origin& origin_;
  /// Keeps the descriptor from being closed, and its number reused, while another thread asks about it.
  mutable std::mutex closing_;
  const int descriptor_;
  Standing standing_ = Standing::kStranger;
  const Time arrived_at_ = std::chrono::steady_clock::now();
  Time active_at_;
  boost::beast::flat_buffer input_;
  std::optional<http::request_parser<http::string_body>> parser_;
  std::atomic<bool> open_ = true;
  std::function<void()> on_hang_up_;
  std::function<void()> when_taken_;
  std::vector<std::shared_ptr<const void>> belongings_;
  std::function<Response(Response)> reword_;
  std::optional<WebSocket::Upgrade> upgrade_;
  std::weak_ptr<WebSocket> websocket_;
  std::string embedder_;
  std::string head_;
  Bytes body_;
  Bytes next_part_;
  std::string backlog_;
  std::string piece_;
  uint64_t unread_body_ = 0;
  bool awaits_go_ahead_ = false;
  bool idle_ = true;
  bool took_leave_ = false;
  bool keep_alive_ = false;
  bool head_only_ = false;
  bool writing_ = false;
  bool finished_ = false;
  bool watching_ = false;
  bool has_input_ended_ = false;
  bool wants_next_request_ = false;
};

}  // namespace

std::shared_ptr<Session> Session::serve(Protocol::socket socket, std::string peer, const Origin& origin) {
  const auto session = std::make_shared<HttpSession>(std::move(socket), std::move(peer), origin);
  session->greet();
  return session;
}

}  // namespace vgac::service
