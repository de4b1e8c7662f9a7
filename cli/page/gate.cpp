#include "cli/page/gate.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <list>
#include <nlohmann/json.hpp>
#include <thread>

#include "cli/page/relay.hpp"
#include "libvgac/base/clock.hpp"
#include "libvgac/base/error.hpp"
#include "net/envelope.hpp"
#include "net/secrets.hpp"

namespace vgac::cli {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

/// A connection that has yet to show the secret.
struct Visitor {
  tcp::socket socket;
  boost::beast::flat_buffer input;
  http::request_parser<http::empty_body> parser;
};

/// One that has, and is relayed on a thread of its own.
struct Guest {
  std::atomic<bool> has_left = false;
  std::jthread thread;
};

/// In the shape of the daemon's own errors, which the page can show.
void refuse(tcp::socket& socket, http::status status, const std::string& why) {
  const std::string body = net::error_body("GateError", why, {});
  const std::string answer = fmt::format(
      "HTTP/1.1 {} Refused\r\nContent-Type: application/json\r\nConnection: close\r\nContent-Length: "
      "{}\r\n\r\n{}",
      static_cast<int>(status), body.size(), body);
  error_code ignored;
  asio::write(socket, asio::buffer(answer), ignored);
}

bool has_output_gone() {
  pollfd events{.fd = STDOUT_FILENO};
  return poll(&events, 1, 0) > 0;
}

}  // namespace

class Gate::Loop {
 public:
  Loop(Address daemon, uint16_t port)
      : daemon_(std::move(daemon)), acceptor_(context_, {asio::ip::address_v4::loopback(), port}) {}

  [[nodiscard]] std::string url() const {
    return fmt::format("http://127.0.0.1:{}{}", acceptor_.local_endpoint().port(), secret_path_);
  }

  void serve() {
    accept();
    while (!has_output_gone()) {
      context_.run_for(250ms);
      guests_.remove_if([](const Guest& guest) { return guest.has_left.load(); });
    }
  }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      if (!error) read_head(std::make_shared<Visitor>(std::move(socket)));
      // Out of descriptors, an accept fails at once, again and again.
      pause_.expires_after(error ? 200ms : 0ms);
      pause_.async_wait([this](error_code) { accept(); });
    });
  }

  void read_head(const std::shared_ptr<Visitor>& visitor) {
    // The oldest makes room, so that silent connections cannot keep the secret's holder out.
    constexpr size_t kMostVisitors = 128;
    if (visitors_.size() == kMostVisitors) {
      visitors_.front()->socket.close();
      visitors_.pop_front();
    }
    visitors_.push_back(visitor);
    visitor->parser.body_limit(UINT64_MAX);
    http::async_read_header(visitor->socket, visitor->input, visitor->parser,
                            [this, visitor](error_code error, size_t) {
                              if (visitors_.remove(visitor) > 0 && !error) admit(visitor);
                            });
  }

  void admit(const std::shared_ptr<Visitor>& visitor) {
    RequestHead head = visitor->parser.release();
    const std::string target(head.target());
    if (!net::is_same_secret(target.substr(0, secret_path_.size()), secret_path_))
      return refuse(visitor->socket, http::status::forbidden,
                    "open the whole address that 'vgactl page' has printed");
    head.target(target.substr(secret_path_.size() - 1));
    if (head.target().starts_with("/api/firmware"))
      return refuse(visitor->socket, http::status::forbidden,
                    "firmware is not taken here; run 'vgactl firmware' on the host");
    error_code ignored;
    visitor->socket.set_option(tcp::no_delay(true), ignored);
    // What the kernel holds for a slow viewer is stale by the time it arrives.
    visitor->socket.set_option(asio::socket_base::send_buffer_size(128 * 1024), ignored);
    Guest& guest = guests_.emplace_back();
    guest.thread = std::jthread([this, &guest, visitor, head](const std::stop_token& stop) {
      try {
        relay(visitor->socket.native_handle(), daemon_, head,
              boost::beast::buffers_to_string(visitor->input.data()), stop);
      } catch (const std::exception& failure) {
        refuse(visitor->socket, http::status::bad_gateway, failure.what());
      }
      error_code unused;
      visitor->socket.shutdown(tcp::socket::shutdown_send, unused);
      guest.has_left = true;
    });
  }

  const Address daemon_;
  const std::string secret_path_ = "/" + net::new_secret() + "/";
  asio::io_context context_;
  tcp::acceptor acceptor_;
  asio::steady_timer pause_{context_};
  std::list<std::shared_ptr<Visitor>> visitors_;
  /// Last, since their threads use the rest.
  std::list<Guest> guests_;
};

Gate::Gate(Address daemon, uint16_t port) try : loop_(std::make_unique<Loop>(std::move(daemon), port)) {
} catch (const boost::system::system_error& failure) {
  throw Error(
      fmt::format("cannot listen on 127.0.0.1:{}: {}; give another --port", port, failure.code().message()));
}

Gate::~Gate() = default;

std::string Gate::url() const { return loop_->url(); }

void Gate::serve() { loop_->serve(); }

}  // namespace vgac::cli
