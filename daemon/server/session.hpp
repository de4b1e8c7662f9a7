#pragma once

#include <boost/asio/generic/stream_protocol.hpp>

#include "daemon/server/back_seat.hpp"
#include "daemon/server/server.hpp"

namespace vgac::service {

class Seating;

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
    BackSeat& back_seat;
    Server::TlsSource tls = [] { return nullptr; };
    Seating* seating = nullptr;
  };

  static std::shared_ptr<Session> serve(boost::asio::generic::stream_protocol::socket socket,
                                        std::string peer, const Origin& origin);

  virtual void close() = 0;
  [[nodiscard]] virtual Time arrived_at() const = 0;
  /// When it last read a request or wrote anything.
  [[nodiscard]] virtual Time active_at() const = 0;
  /// Its client is waiting for us, and not the other way round.
  [[nodiscard]] virtual bool is_busy() const = 0;
};

}  // namespace vgac::service
