#pragma once

#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>

#include "net/transport.hpp"

namespace vgac::service {

/// The server's end of a WebSocket, for the event loop's thread.
class WebSocket {
 public:
  using Upgrade = boost::beast::http::request<boost::beast::http::string_body>;
  struct Listener {
    std::function<void(const std::string&)> on_message;
    /// The client has gone, broken the protocol or fallen far behind. The transport is to be closed.
    std::function<void(bool took_leave)> on_end;
    /// Is given the handling of each message, to run now or later. The next is not read until then.
    std::function<void(std::function<void()>)> in_turn;
  };

  /// It lives for as long as it is reading or writing, and the transport must too. The listener can see to
  /// that.
  static std::weak_ptr<WebSocket> accept(net::Transport& transport, const Upgrade& request,
                                         Listener listener);

  virtual ~WebSocket() = default;
  virtual void send(std::string text) = 0;
};

}  // namespace vgac::service
