#include "daemon/server/websocket.hpp"

#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <deque>

#include "daemon/server/server.hpp"
#include "net/websocket_teardown.hpp"

namespace vgac::service {
namespace {

using boost::system::error_code;

class BeastSocket final : public WebSocket, public std::enable_shared_from_this<BeastSocket> {
 public:
  BeastSocket(net::Transport& transport, Listener listener)
      : listener_(std::move(listener)), stream_(transport), ping_timer_(transport.get_executor()) {
    stream_.read_message_max(Server::kLargestRemoteBody);
  }

  void open(const Upgrade& request) {
    stream_.async_accept(request, [self = shared_from_this()](error_code error) {
      if (error) return self->end(error);
      self->write_next();
      self->read_next();
      self->ping_later();
    });
  }

  void send(std::string text) override {
    constexpr size_t kFarBehind = 1000;
    if (outbox_.size() >= kFarBehind) return listener_.on_end(false);
    outbox_.push_back(std::move(text));
    if (!is_writing_) write_next();
  }

 private:
  void end(error_code error) {
    // Our answer to the client's closing frame may fail, if that has not waited for it.
    listener_.on_end(error == boost::beast::websocket::error::closed || stream_.reason());
  }

  /// A proxy closes a connection that is silent for a minute. No answer is asked for, since some clients that
  /// only send never read.
  void ping_later() {
    ping_timer_.expires_after(15s);
    ping_timer_.async_wait([weak = weak_from_this()](error_code cancelled) {
      const auto self = cancelled ? nullptr : weak.lock();
      if (!self) return;
      self->stream_.async_ping({}, [self](error_code error) {
        if (!error) self->ping_later();
      });
    });
  }

  void read_next() {
    stream_.async_read(input_, [self = shared_from_this()](error_code error, size_t size) {
      if (error) return self->end(error);
      self->listener_.in_turn([self, size] {
        self->listener_.on_message(boost::beast::buffers_to_string(self->input_.data()));
        self->input_.consume(size);
        self->read_next();
      });
    });
  }

  void write_next() {
    is_writing_ = !outbox_.empty();
    if (!is_writing_) return;
    stream_.async_write(boost::asio::buffer(outbox_.front()),
                        [self = shared_from_this()](error_code error, size_t) {
                          if (error) return self->end(error);
                          self->outbox_.pop_front();
                          self->write_next();
                        });
  }

  Listener listener_;
  /// Without compression.
  boost::beast::websocket::stream<net::Transport&, false> stream_;
  boost::asio::steady_timer ping_timer_;
  boost::beast::flat_buffer input_;
  std::deque<std::string> outbox_;
  /// The answer to the upgrade is the first thing written.
  bool is_writing_ = true;
};

}  // namespace

std::weak_ptr<WebSocket> WebSocket::accept(net::Transport& transport, const Upgrade& request,
                                           Listener listener) {
  const auto socket = std::make_shared<BeastSocket>(transport, std::move(listener));
  socket->open(request);
  return socket;
}

}  // namespace vgac::service
