#pragma once

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "daemon/server/http.hpp"
#include "net/transport.hpp"

namespace vgac::service {

/// Reads the requests of one connection, within the limits on their size. The body of an upload is left for
/// its route to take piece by piece. Each callback must keep the reader alive.
class RequestReader {
 public:
  using Message = boost::beast::http::request<boost::beast::http::string_body>;
  using Done = std::function<void(boost::system::error_code)>;

  struct Arrival {
    /// Without its target, and what only the session knows.
    Request request;
    Message message;
    bool is_upload = false;
    bool is_upgrade = false;
  };

  RequestReader(net::Transport& transport, bool local) : transport_(transport), local_(local) {}

  void read(Done done);
  /// What to tell a client whose request has failed in this way. Empty if it has only gone.
  static std::optional<Response> answer_to(boost::system::error_code failure);
  /// After a read without an error.
  Arrival take();

  void read_piece(std::function<void(boost::system::error_code, std::string_view)> done);
  /// True once, if the client of an upload sends it only after "100 Continue".
  bool take_wish_for_go_ahead() { return std::exchange(awaits_go_ahead_, false); }
  [[nodiscard]] bool may_have_unread_body() const { return unread_body_ != 0; }
  void expect_unread_body() { unread_body_ = UINT64_MAX; }
  /// Takes and throws away all that comes, until the connection ends.
  void discard_input(const std::function<void()>& on_end);

  /// Reads a little of what follows the request, since only a read shows that the client has gone.
  void read_ahead(Done done);
  [[nodiscard]] bool can_read_ahead() const;

 private:
  void read_body(const Done& done);

  net::Transport& transport_;
  bool local_;
  boost::beast::flat_buffer input_;
  std::optional<boost::beast::http::request_parser<boost::beast::http::string_body>> parser_;
  std::string piece_;
  uint64_t unread_body_ = 0;
  bool awaits_go_ahead_ = false;
};

}  // namespace vgac::service
