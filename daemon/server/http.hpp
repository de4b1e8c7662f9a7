#pragma once

#include <functional>
#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "libvgac/base/clock.hpp"

namespace vgac::service {

using Bytes = std::shared_ptr<const std::string>;
inline Bytes shared(std::string bytes) { return std::make_shared<const std::string>(std::move(bytes)); }

/// What a client may do. Each includes those before it.
enum class Right : uint8_t { kNone, kWatch, kPress, kType };

/// A body that is sent here can have gigabytes. So it is not read with the request, but as its route asks for
/// it.
constexpr const char* kUploadPath = "/api/msd/write";

struct Request {
  /// Splits a request target into `path` and `query`. Throws InputError.
  void set_target(std::string_view target);
  /// By lower-case name.
  [[nodiscard]] std::optional<std::string> header(const std::string& name) const;
  [[nodiscard]] std::string parameter(const std::string& name, const std::string& otherwise = {}) const;
  /// As it was given, for a parameter whose case and spaces matter.
  [[nodiscard]] std::optional<std::string> verbatim(const std::string& name) const;
  /// These are empty if the parameter is not given, and throw InputError if it is wrong.
  [[nodiscard]] std::optional<bool> flag(const std::string& name) const;
  [[nodiscard]] std::optional<uint64_t> count(const std::string& name) const;
  [[nodiscard]] std::optional<Duration> seconds(const std::string& name) const;

  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  std::map<std::string, std::string> headers;
  std::string body;
  /// The length of an upload, if its client has given that.
  std::optional<uint64_t> unread_body;
  /// It came by the Unix socket.
  bool local = false;
  /// The client's IP address.
  std::string peer;
  /// For how long it may have lain unread, because the daemon was stalled.
  Duration unread_for{};
  /// A token that came in another way than the usual headers.
  std::optional<std::string> offered_token;
  /// What its client has been found to be allowed.
  Right right = Right::kNone;
};

/// Throws InputError about a parameter.
[[noreturn]] void refuse(const std::string& name, const std::string& value, const std::string& wanted);

struct Response {
  int status = 200;
  std::string content_type;
  Bytes body;
  std::vector<std::pair<std::string, std::string>> headers;
};

Response json_response(const nlohmann::json& body);
/// In PiKVM's envelope.
Response ok_response(const nlohmann::json& result);
Response ok_response();
Response text_response(std::string text);
/// In PiKVM's shape, which all our errors share.
Response error_response(int status, const std::string& error, const std::string& message);
Response error_response(int status, const std::string& error, const std::string& message,
                        nlohmann::json further_fields);
Response no_board_response();
/// One message of the WebSocket, in PiKVM's shape.
std::string socket_message(const std::string& type, const nlohmann::json& event);
/// The daemon's clock in milliseconds, by which a client and the daemon tell how long a message was held up.
long ticks_now();
/// The `id` that a client has given its message's event, if any.
std::optional<long> id_in(const nlohmann::json& event);
/// Empty if the text is no JSON object. What lies deeper than anything that we read is left out.
nlohmann::json json_object_in(const std::string& text);

/// The way back to one client. It may be kept, and used from any thread.
class Reply {
 public:
  virtual ~Reply() = default;
  virtual void send(Response response) = 0;
  /// Reads on in an upload. The piece is given on the event loop, and stays valid until the next call. If the
  /// client hangs up or falls silent, none comes.
  virtual void read_body(std::function<void(std::string_view)> on_piece) = 0;
  /// Starts a response that lasts until finish(). Its body is the first part.
  virtual void start(Response head) = 0;
  /// Replaces a part that the client has not begun to take, so a slow client's queue is never longer than
  /// one.
  virtual void push(Bytes part) = 0;
  /// Adds a part that must not be lost. A client that falls far behind is cut off.
  virtual void append(std::string part) = 0;
  /// Runs `action` on the event loop once the client has taken all parts so far.
  /// If the client hangs up first, the action never runs.
  virtual void when_taken(std::function<void()> action) = 0;
  virtual void finish() = 0;
  /// In place of a response: makes a WebSocket of the connection, on which append() sends one message. The
  /// listener runs on the event loop. Throws InputError if the request did not ask for that.
  virtual void start_websocket(std::function<void(const std::string&)> on_message) = 0;
  /// Lets pages of that origin show the response. To be called on the event loop, before it is sent.
  virtual void share_with(const std::string& origin) = 0;
  [[nodiscard]] virtual bool is_open() const = 0;
  /// Asks the kernel, so it is true as soon as the client has closed its side, whatever the event loop is
  /// doing.
  [[nodiscard]] virtual bool client_has_left() const = 0;
  /// A WebSocket's client has closed it in due form, so all that it sent has arrived.
  [[nodiscard]] virtual bool client_took_leave() const = 0;
  /// What a connection has shown itself to be. One that is *acting* presses or types.
  enum class Standing : uint8_t { kStranger, kViewer, kHasToken, kActing };
  static bool sit_together(Standing one, Standing other) {
    return std::min(one, Standing::kHasToken) == std::min(other, Standing::kHasToken);
  }
  /// These four are for the event loop. The first is false if there are too many viewers.
  virtual bool take_seat(Standing standing) = 0;
  [[nodiscard]] virtual Standing standing() const = 0;
  /// Holds on to something until the response is complete, or the client has gone.
  virtual void keep(std::shared_ptr<const void> belonging) = 0;
  /// Passes the response through `reword` if it is an error.
  virtual void reword_errors(std::function<Response(Response)> reword) = 0;
  /// Runs `action` on the event loop after `delay`, unless the connection has been closed by then.
  virtual void after(Duration delay, std::function<void()> action) = 0;
  /// For the event loop. Runs `action` at once for a client with the token.
  /// For any other client it waits its turn in the BackSeat.
  virtual void in_turn(std::function<void()> action) = 0;
  /// Called if the client goes away before the response is complete.
  virtual void on_hang_up(std::function<void()> action) = 0;
};

using SharedReply = std::shared_ptr<Reply>;

/// Does work for a client, on any thread. Whatever it throws becomes the answer, and goes no further.
void answering(Reply& reply, const std::function<void()>& work);

}  // namespace vgac::service
