#pragma once

#include <boost/asio/generic/stream_protocol.hpp>

#include "daemon/api/server.hpp"

namespace vgac::service {

/// One client's connection. Only the methods of Reply may be called from other threads.
class Session : public Reply {
 public:
  using Time = std::chrono::steady_clock::time_point;

  /// What all sessions of one way in share. It must outlive them.
  struct Origin {
    bool local;
    const Server::Handler& handler;
    /// When the event loop last found nothing to do, so that all input is younger.
    const Time& idle_at;
    net::Tls tls;
  };

  static std::shared_ptr<Session> serve(boost::asio::generic::stream_protocol::socket socket,
                                        std::string peer, const Origin& origin);

  virtual void close() = 0;
  /// How much would be lost by closing it: first its standing, then whether it is waiting for us and not the
  /// other way round, then how lately it did anything.
  [[nodiscard]] virtual std::tuple<Standing, bool, Time> worth() const = 0;
};

}  // namespace vgac::service
