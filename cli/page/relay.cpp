#include "cli/page/relay.hpp"

#include <unistd.h>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/rfc6455.hpp>
#include <sstream>

#include "cli/connection.hpp"

namespace vgac::cli {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;
using net::Transport;

/// One direction of a connection. It reads on only when the last piece has been taken.
class Pump {
 public:
  Pump(Transport& from, Transport& to, Transport::Done on_end)
      : from_(from), to_(to), on_end_(std::move(on_end)) {}

  void pass_on(asio::const_buffer bytes) {
    asio::async_write(to_, bytes, [this](error_code error, size_t) { error ? on_end_(error) : read(); });
  }
  void read() {
    from_.async_read_some(asio::buffer(piece_), [this](error_code error, size_t count) {
      error ? on_end_(error) : pass_on(asio::buffer(piece_, count));
    });
  }

 private:
  Transport& from_;
  Transport& to_;
  Transport::Done on_end_;
  std::vector<char> piece_ = std::vector<char>(64 << 10);
};

std::string for_the_daemon(RequestHead head, const Address& daemon) {
  head.target(daemon.path_prefix + std::string(head.target()));
  head.set(http::field::host, daemon.authority);
  // The secret has shown that this is no other site's page, and to the daemon these would say that it is.
  for (const char* name : {"Origin", "Referer", "Sec-Fetch-Site", "Authorization"}) head.erase(name);
  if (!daemon.token.empty()) head.set(http::field::authorization, "Bearer " + daemon.token);
  // A second request on this connection would pass unchecked.
  if (!boost::beast::websocket::is_upgrade(head)) head.set(http::field::connection, "close");
  return (std::ostringstream() << head.base()).str();
}

}  // namespace

void relay(int browser, const Address& daemon, RequestHead head, const std::string& start_of_body,
           const std::stop_token& stop) {
  asio::io_context context;
  Connection connection(context, daemon, stop);
  Transport near(
      Transport::Socket(context, Transport::Socket::protocol_type(asio::ip::tcp::v4()), dup(browser)),
      nullptr);
  Transport& far = connection.transport();
  const std::string request = for_the_daemon(std::move(head), daemon) + start_of_body;
  // The daemon must see at once that the browser has left.
  // It may still answer a browser that has only closed its own side.
  Pump up(near, far,
          [&](error_code error) { far.socket().shutdown(Transport::Socket::shutdown_send, error); });
  std::optional<Pump> down;
  connection.await(24h * 365, [&](const Transport::Done& done) {
    down.emplace(far, near, done).read();
    up.pass_on(asio::buffer(request));
  });
}

}  // namespace vgac::cli
