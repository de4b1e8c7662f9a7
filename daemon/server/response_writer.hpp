#pragma once

#include "daemon/server/http.hpp"
#include "net/transport.hpp"

namespace vgac::service {

/// The status line and the headers. Without a length, the body ends when the connection does. `embedder` is
/// the site that may show the response, if any.
std::string head_of(const Response& response, std::optional<size_t> length, bool keep_alive,
                    const std::string& embedder);

/// Writes to one connection, and keeps the parts of a stream that have to wait their turn.
class ResponseWriter {
 public:
  /// It must keep the writer alive.
  using Done = std::function<void(boost::system::error_code)>;

  explicit ResponseWriter(net::Transport& transport) : transport_(transport) {}

  void write(std::string head, Bytes body, Done done);
  /// Nothing can be written after this.
  void end(Done done);
  [[nodiscard]] bool is_writing() const { return is_writing_; }

  /// A part that replaces any that still waits, as a newer picture does.
  void offer(Bytes part) { offered_ = std::move(part); }
  /// A part that must not be lost. False if the client has fallen too far behind.
  bool append(const std::string& part);
  /// Null if none waits.
  Bytes take_next_part();

 private:
  net::Transport& transport_;
  bool is_writing_ = false;
  std::string head_;
  Bytes body_;
  Bytes offered_;
  std::string backlog_;
};

}  // namespace vgac::service
