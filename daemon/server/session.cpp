#include "daemon/server/session.hpp"

#include <poll.h>

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

#include "daemon/server/request_reader.hpp"
#include "daemon/server/response_writer.hpp"
#include "daemon/server/seating.hpp"
#include "daemon/server/websocket.hpp"
#include "libvgac/base/error.hpp"

namespace vgac::service {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;
using Protocol = asio::generic::stream_protocol;

constexpr Duration kRequestTime = 10s;
constexpr Duration kWriteTime = 20s;
constexpr Duration kLongestPauseInUpload = 60s;

/// Follows one connection from request to answer, and ends it when a deadline passes.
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
    allow(kRequestTime);
    reader_.read([self = shared_from_this()](error_code error) { self->on_request(error); });
  }

  void read_body(std::function<void(std::string_view)> on_piece) override {
    on_loop([this, on_piece = std::move(on_piece)] {
      if (!open_) return;
      allow(kLongestPauseInUpload);
      if (!reader_.take_wish_for_go_ahead()) return read_piece(on_piece);
      writer_.write("HTTP/1.1 100 Continue\r\n\r\n", shared({}),
                    [self = shared_from_this(), on_piece](error_code error) {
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
      writer_.offer(part);
      if (!writer_.is_writing()) proceed();
    });
  }
  void append(std::string part) override {
    on_loop([this, part = std::move(part)] {
      if (const auto websocket = websocket_.lock()) return websocket->send(part);
      if (!writer_.append(part)) close();
      if (!writer_.is_writing()) proceed();
    });
  }
  void when_taken(std::function<void()> action) override {
    on_loop([this, action = std::move(action)] {
      if (!open_) return;
      when_taken_ = action;
      if (!writer_.is_writing()) proceed();
    });
  }
  void finish() override {
    on_loop([this] {
      finished_ = true;
      if (!writer_.is_writing()) proceed();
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

  void read_piece(const std::function<void(std::string_view)>& on_piece) {
    reader_.read_piece([self = shared_from_this(), on_piece](error_code error, std::string_view piece) {
      if (error || !self->open_) return self->close();
      self->deadline_.cancel();
      on_piece(piece);
    });
  }

  /// A socket that is closed with unread input is reset, and most clients then never read why they were
  /// refused. So the rest of an upload is taken and thrown away, until the time for the answer is over.
  void on_output_ended() {
    if (!reader_.may_have_unread_body()) return close();
    error_code ignored;
    transport_.socket().shutdown(Protocol::socket::shutdown_send, ignored);
    reader_.discard_input([self = shared_from_this()] { self->close(); });
  }

  void on_request(error_code error) {
    deadline_.cancel();
    idle_ = finished_ = keep_alive_ = head_only_ = false;
    reword_ = nullptr;
    if (error) {
      const std::optional<Response> answer = RequestReader::answer_to(error);
      answer ? send(*answer) : close();
    } else if (transport_.client_lacks_tls()) {
      // Its body may be an upload, which has to be thrown away for the answer to be read.
      reader_.expect_unread_body();
      send(error_response(
          400, "PlainHttpError",
          "this port serves TLS, so that no token travels in clear; use https://, or behind a proxy "
          "of your own set plain-http and no tls-cert"));
    } else {
      dispatch(reader_.take());
    }
  }

  void dispatch(RequestReader::Arrival arrival) {
    // What follows an upload or an upgrade is for its route, or the WebSocket, to read.
    const bool hands_input_over = arrival.is_upload || arrival.is_upgrade;
    keep_alive_ = arrival.message.keep_alive() && !hands_input_over;
    head_only_ = arrival.message.method() == http::verb::head;
    embedder_.clear();
    const std::string target(arrival.message.target());
    if (arrival.is_upgrade) upgrade_ = std::move(arrival.message);
    if (!hands_input_over) watch_for_hang_up();
    Request& request = arrival.request;
    request.peer = peer_;
    request.unread_for = std::chrono::steady_clock::now() - origin_.idle_at;
    answering(*this, [&] {
      request.set_target(target);
      origin_.handler(std::move(request), shared_from_this());
    });
  }

  void watch_for_hang_up() {
    watching_ = true;
    reader_.read_ahead([self = shared_from_this()](error_code error) { self->on_watch(error); });
  }

  void on_watch(error_code error) {
    watching_ = false;
    if (std::exchange(wants_next_request_, false) && open_) {
      read_request();
    } else if (!error && reader_.can_read_ahead()) {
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
    allow(kWriteTime);
    writer_.write(std::move(head), head_only_ ? shared({}) : std::move(body),
                  [self = shared_from_this()](error_code error) {
                    self->deadline_.cancel();
                    error ? self->close() : self->proceed();
                  });
  }

  void proceed() {
    if (Bytes part = writer_.take_next_part()) return write({}, std::move(part));
    if (const auto action = std::exchange(when_taken_, nullptr); action && !finished_) action();
    if (!finished_) return;
    on_hang_up_ = nullptr;
    belongings_.clear();
    error_code ignored;
    if (!keep_alive_) {
      allow(kWriteTime);
      writer_.end([self = shared_from_this()](error_code) { self->on_output_ended(); });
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
  RequestReader reader_{transport_, origin_.local};
  ResponseWriter writer_{transport_};
  std::atomic<bool> open_ = true;
  std::function<void()> on_hang_up_;
  std::function<void()> when_taken_;
  std::vector<std::shared_ptr<const void>> belongings_;
  std::function<Response(Response)> reword_;
  std::optional<WebSocket::Upgrade> upgrade_;
  std::weak_ptr<WebSocket> websocket_;
  std::string embedder_;
  bool idle_ = true;
  bool took_leave_ = false;
  bool keep_alive_ = false;
  bool head_only_ = false;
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
