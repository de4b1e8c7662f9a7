#pragma once

#include <boost/asio/generic/stream_protocol.hpp>
#include <functional>

#include "net/tls.hpp"

namespace vgac::net {

/// A connected socket, with TLS or without, as one kind of Asio stream. So Beast's code is compiled once, and
/// OpenSSL's headers are read only here.
class Transport {
 public:
  using Socket = boost::asio::generic::stream_protocol::socket;
  using executor_type = Socket::executor_type;
  using Done = std::function<void(boost::system::error_code)>;

  Transport(Socket socket, const Tls& tls);
  ~Transport();

  [[nodiscard]] Socket& socket() { return socket_; }
  executor_type get_executor() { return socket_.get_executor(); }
  /// The handshakes, which without TLS are done at once. A client checks that the certificate is for `host`.
  void greet_client(const Done& done);
  void greet_server(const std::string& host, const Done& done);
  /// True if the client has begun without TLS where that is served. The connection then stays plain, so that
  /// it can be told.
  [[nodiscard]] bool client_lacks_tls() const { return client_lacks_tls_; }
  /// Tells the other side that no more will come.
  void end_output(const Done& done);

  template <typename Buffers, typename Handler>
  void async_read_some(const Buffers& buffers, Handler handler) {
    read_some(first_filled<boost::asio::mutable_buffer>(buffers), copyable(std::move(handler)));
  }
  template <typename Buffers, typename Handler>
  void async_write_some(const Buffers& buffers, Handler handler) {
    write_some(first_filled<boost::asio::const_buffer>(buffers), copyable(std::move(handler)));
  }

 private:
  using Moved = std::function<void(boost::system::error_code, size_t)>;
  struct Secured;

  template <typename Buffer, typename Buffers>
  static Buffer first_filled(const Buffers& buffers) {
    for (auto one = boost::asio::buffer_sequence_begin(buffers);
         one != boost::asio::buffer_sequence_end(buffers); ++one) {
      if (const Buffer buffer = *one; buffer.size() > 0) return buffer;
    }
    return {};
  }
  template <typename Handler>
  static Moved copyable(Handler handler) {
    return [shared = std::make_shared<Handler>(std::move(handler))](
               boost::system::error_code error, size_t count) { (*shared)(error, count); };
  }
  void read_some(boost::asio::mutable_buffer buffer, const Moved& done);
  void write_some(boost::asio::const_buffer buffer, const Moved& done);

  Socket socket_;
  std::unique_ptr<Secured> secured_;
  uint8_t first_byte_ = 0;
  bool client_lacks_tls_ = false;
};

}  // namespace vgac::net
